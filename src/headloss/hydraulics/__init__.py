"""Water, pipes and emitters: pure functions in SI units."""
