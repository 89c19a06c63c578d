"""Endless fibres with an orientation."""
