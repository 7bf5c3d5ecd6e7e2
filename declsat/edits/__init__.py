"""The repair problem, which both engines work on: cases, costs, constraints in one normal form, and plans."""
