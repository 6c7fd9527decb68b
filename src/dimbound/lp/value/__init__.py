"""The classical value: exact searches over strategies."""
