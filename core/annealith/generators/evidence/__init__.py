"""What the sections show of the material, and how far trial slices are from it."""
