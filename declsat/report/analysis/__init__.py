"""Where and when rules are broken: causes, trends and breakdowns of the verdicts."""
