"""Patterns annealed from noise, with no model of the material."""
