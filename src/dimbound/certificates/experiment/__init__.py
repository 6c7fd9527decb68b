"""The check of what counts show."""
