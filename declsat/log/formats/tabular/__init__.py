"""Logs with one row per event, read in two passes: one infers the columns' types, the next groups rows into traces."""
