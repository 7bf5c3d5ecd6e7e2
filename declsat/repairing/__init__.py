"""The cheapest edits after which a trace obeys a model, for a whole log."""
