"""The default annealer: batched surface swaps, then exact Metropolis on a pool.

docs/fast-annealer.md derives the step.
"""
