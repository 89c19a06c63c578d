"""The one type for sections, tomograms and results, and how it lies in space."""
