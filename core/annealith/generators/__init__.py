"""Structures that already have nearly the target's S2."""
