"""What builds the reference pages."""
