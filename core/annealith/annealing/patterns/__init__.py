"""Annealing on the histograms of small patterns at several scales, for two to five phases."""
