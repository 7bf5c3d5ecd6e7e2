"""LTLf formulas with data, evaluated by operators on columns."""
