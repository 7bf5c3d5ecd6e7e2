"""Constraints in plain English."""
