"""Payload and time tests on whole columns, for the relational evaluator and the encoder."""
