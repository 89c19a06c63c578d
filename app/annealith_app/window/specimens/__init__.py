"""Widgets that choose and describe a specimen, shared by Inspect and Export."""
