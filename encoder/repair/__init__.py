"""The repair of one trace as weighted CNF that is refined by counterexamples.

The trace's events are soft and the constraints hard. Inserted events are not laid out beforehand: each is the
witness of one obligation, such as "the first b after this a". Clauses are added only where a candidate repair breaks a
constraint. Every true repair satisfies every clause at no more than its cost, so each optimum is a lower bound, and
the first candidate that breaks nothing is optimal.
"""
