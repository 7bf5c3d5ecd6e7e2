"""Correlations, as semi-joins between activations and targets."""
