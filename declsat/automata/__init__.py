"""Constraints as deterministic finite automata."""
