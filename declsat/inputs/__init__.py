"""The log and the model of one call: their arguments, their batches, and warnings where they do not fit."""
