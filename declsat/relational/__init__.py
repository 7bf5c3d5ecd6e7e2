"""The relational evaluator: verdicts straight from column tables, without a solver.

It is a deliberate twin of the encoder, because it cross-checks every alignment and replays every repair. So it shares
no temporal logic with them, not even the translation of templates to LTLf. They share only `predicates`, the tests on
values and times.
"""
