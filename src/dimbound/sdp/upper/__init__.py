"""Upper bounds: the hierarchies, and the choice of the next step."""
