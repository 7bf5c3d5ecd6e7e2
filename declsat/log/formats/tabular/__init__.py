"""Logs with one row per event. A table is surveyed as a whole, then typed and grouped into traces piece by piece."""
