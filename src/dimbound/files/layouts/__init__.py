"""From cells to a labelled array."""
