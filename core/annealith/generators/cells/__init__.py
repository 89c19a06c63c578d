"""Struts, plates and films on the edges and faces of random cells."""
