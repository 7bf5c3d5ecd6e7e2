"""The repair of one case, as a pipeline.

1. `edits.lowering` turns each constraint into a form without negation.
2. `portfolio` picks an engine: `search`, a shortest path through automata, one part of the model at a time
   (`decomposition`); or `cegar`, MaxSAT with counterexample-guided refinement, which `anytime` keeps to the deadline.
3. `scripts` fills in the values of the resulting plan, for each case that shares it.
"""
