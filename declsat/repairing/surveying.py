"""Moved to `edits.survey`."""

from declsat.edits.survey import LogSurvey as LogSurvey
