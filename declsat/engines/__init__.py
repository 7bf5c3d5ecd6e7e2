"""The repair of one case: by counterexample-guided MaxSAT, or by a shortest path through automata."""
