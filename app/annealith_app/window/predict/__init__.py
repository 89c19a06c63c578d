"""The Predict page: a property of the material, with its range."""
