"""Conditions, formulas and windows as text: their parsers and their printer."""
