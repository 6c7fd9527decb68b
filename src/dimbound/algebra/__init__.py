"""Mathematics that knows no task: exact arrays, finite fields and permutation groups."""
