"""Starts of three and more phases: one phase is built as a skeleton, and the rest divided."""
