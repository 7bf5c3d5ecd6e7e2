"""Playing a model out into a log."""
