"""Limits on the message: one module for each. `table.py` lists them."""
