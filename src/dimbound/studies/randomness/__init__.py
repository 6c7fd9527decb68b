"""Certified randomness: Eve's attacks, and the tilted tasks that bound them."""
