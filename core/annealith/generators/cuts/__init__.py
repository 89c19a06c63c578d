"""Cuts through Gaussian random fields."""
