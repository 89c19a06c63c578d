"""Thin cracks."""
