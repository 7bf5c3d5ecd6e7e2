"""The best and the worst verdicts that the orders of events with one timestamp allow."""
