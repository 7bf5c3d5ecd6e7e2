"""Verdicts on cases that are still running."""
