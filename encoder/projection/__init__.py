"""Each trace reduced to what one constraint can tell apart, so that equal projections are solved once."""
