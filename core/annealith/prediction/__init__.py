"""A property of a material with its 90% range, from many small reconstructions."""
