"""The orders of one case's tied events, and its verdicts under them, as CNF."""
