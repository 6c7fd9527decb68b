"""The check of a quantum value."""
