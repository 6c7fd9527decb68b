"""The check of a classical value."""
