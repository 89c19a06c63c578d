"""Lamellae, from one stack to colonies in every direction."""
