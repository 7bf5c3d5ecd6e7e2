"""Joins between events: which targets pass a condition with each query, found without trying every pair."""
