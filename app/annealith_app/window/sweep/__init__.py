"""Varying one number of the design, and plotting a property against it."""
