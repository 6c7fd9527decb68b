"""Lower bounds: see-saws, and rounding to exact strategies."""
