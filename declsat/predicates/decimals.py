"""Exact arithmetic on whole arrays, at the speed of floats.

Decimals are scaled to whole numbers, which floats hold exactly below 2^53. Any other value carries a bound on its
rounding error, so that the few comparisons which rounding could have decided are known, and can be done in fractions.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, NO_TIME, Codes, Column, Mask, Moments
from declsat.values import Value, meaning_of, to_microseconds

Floats: TypeAlias = NDArray[np.float64]

_EXACT_BELOW = 2.0**53
_SHORT_BELOW = 1e15  # A decimal of 15 digits is the shortest that prints its float.
_ROUNDING = 2.0**-50  # Several times the relative error of one operation.
_TINY, _HUGE = 1e-100, 1e100  # Between these, one operation neither underflows nor overflows.
_MOST_PLACES = 12
_PER_SECOND = 10**6
_QUOTIENT_GAINS = 100


class Decimals(NamedTuple):
    """The numbers `units / scale`, or dates in seconds since 1970. NaN stands for anything else, or nothing."""

    units: Floats
    scale: int = 1
    errors: Floats | None = None
    """How far each of the units may be off. None if all are exact; where one is, it is whole and its error 0."""
    are_dates: bool = False

    @staticmethod
    def of(values: Sequence[Value]) -> Decimals | None:
        """A column's values, with a spare last entry that serves ABSENT. None if it has both numbers and dates."""
        if isinstance(values, Moments):
            return Decimals.of_times(np.append(values.microseconds, NO_TIME))
        meanings: list[Any] = [*(values if set(map(type, values)) == {float} else map(meaning_of, values)), None]
        kinds = set(map(type, meanings))
        if any(issubclass(kind, datetime) for kind in kinds):
            times = [to_microseconds(each) if isinstance(each, datetime) else NO_TIME for each in meanings]
            return None if kinds & {int, float, Fraction} else Decimals.of_times(np.array(times))
        floats = np.array([each if type(each) is float else _nearest_float(each) for each in meanings])
        is_fraction = np.array([type(each) is Fraction for each in meanings]) if Fraction in kinds else np.False_
        return _scaled(floats, is_fraction)

    @staticmethod
    def of_times(times: NDArray[np.int64]) -> Decimals:
        return _bounded(np.where(times == NO_TIME, np.nan, times), _PER_SECOND, None)._replace(are_dates=True)

    def take(self, codes: Codes) -> Decimals:
        errors = None if self.errors is None else self.errors.take(codes)
        return Decimals(self.units.take(codes), self.scale, errors, self.are_dates)

    def column(self) -> Column | None:
        """The numbers as values, if each is exactly some float's shortest decimal."""
        is_inexact = self.errors is not None and (self.errors[~np.isnan(self.units)] != 0).any()
        if is_inexact or self.are_dates or self.scale > _SHORT_BELOW or (np.abs(self.units) >= _SHORT_BELOW).any():
            return None
        distinct, codes = np.unique(self.units, return_inverse=True)
        numbers = (distinct[~np.isnan(distinct)] / self.scale).tolist()
        values = [int(number) if number.is_integer() else number for number in numbers]
        return Column(np.where(codes < len(values), codes, ABSENT).astype(np.int32), values)

    def has_doubtful_sign(self) -> Mask | None:
        """Where rounding may have changed whether a number is below, at or above zero. None for nowhere."""
        return None if self.errors is None else (self.errors != 0) & ~(np.abs(self.units) > self.errors)


def calculate_all(left: Decimals, sign: str, right: Decimals) -> Decimals:
    """What `values.calculate` gives for each pair."""
    dates = left.are_dates, right.are_dates
    with np.errstate(all="ignore"):
        if not any(dates):
            return (
                _product(left, right)
                if sign == "*"
                else _quotient(left, right)
                if sign == "/"
                else _sum(left, sign, right)
            )
        if all(dates) and sign == "-":
            return _sum(left, sign, right)
        if all(dates) or sign in "*/" or (sign == "-" and right.are_dates):
            return Decimals(left.units * right.units * np.nan)
        moved = _sum(left, sign, right)
    # A date is rounded to a microsecond, and is missing outside the calendar. No error bound covers either.
    if moved.errors is not None or moved.scale > _PER_SECOND:
        is_exact = (_errors(moved) == 0) & (moved.scale == _PER_SECOND)
        moved = moved._replace(errors=np.where(is_exact, np.zeros_like(moved.units), np.inf))
    return moved._replace(are_dates=True)


def _sum(left: Decimals, sign: str, right: Decimals) -> Decimals:
    scale = max(left.scale, right.scale)
    left, right = _times(left, scale // left.scale), _times(right, scale // right.scale)
    errors = None if left.errors is None and right.errors is None else _errors(left) + _errors(right)
    return _bounded(left.units + right.units if sign == "+" else left.units - right.units, scale, errors)


def _product(left: Decimals, right: Decimals) -> Decimals:
    errors = None
    if left.errors is not None or right.errors is not None:
        errors = (np.abs(left.units) + _errors(left)) * _errors(right) + np.abs(right.units) * _errors(left)
    return _bounded(left.units * right.units, left.scale * right.scale, errors)


def _quotient(left: Decimals, right: Decimals) -> Decimals:
    dividend, divisors = _times(left, right.scale * _QUOTIENT_GAINS), right.units
    units = dividend.units / divisors
    is_whole = (np.rint(units) * divisors == dividend.units) | np.isnan(units) | (divisors == 0)
    errors = None if is_whole.all() else np.where(is_whole, 0, _TINY)
    if dividend.errors is not None or right.errors is not None:
        least = np.maximum(np.abs(divisors) - _errors(right), 0)
        inherited = (_errors(dividend) + np.abs(units) * _errors(right)) / least
        errors = inherited if errors is None else errors + inherited
    # A divisor that only looks like zero leaves the quotient unknown, and not missing.
    units = np.where(divisors == 0, np.where(_errors(right) == 0, np.nan, dividend.units * 0), units)
    return _bounded(units, left.scale * _QUOTIENT_GAINS, errors)


def _times(numbers: Decimals, factor: int) -> Decimals:
    """Only the units count in the result."""
    return numbers if factor == 1 else _product(numbers, _bounded(np.array([_nearest_float(factor)]), 1, None))


def _errors(numbers: Decimals) -> Any:
    return 0.0 if numbers.errors is None else numbers.errors


def _bounded(units: Floats, scale: int, errors: Floats | None) -> Decimals:
    """The result of one operation in floats, given the errors that it inherits."""
    sizes = np.abs(units)
    is_rounded = sizes >= _EXACT_BELOW
    if errors is None and not is_rounded.any():
        return Decimals(units, scale)
    inherited = 0.0 if errors is None else errors
    bounds = np.where(is_rounded | (inherited != 0), (inherited + sizes) * _ROUNDING + inherited + _TINY, 0)
    is_huge = sizes > _HUGE
    return Decimals(np.where(is_huge, 0, units), scale, np.where(is_huge, np.inf, bounds))


def _scaled(floats: Floats, is_fraction: Mask | np.bool_) -> Decimals:
    """With the fewest decimal places that make the most values whole."""
    scale, is_whole = 1, np.zeros(len(floats), dtype=np.bool_)
    with np.errstate(all="ignore"):
        for tried in (10**places for places in range(_MOST_PLACES + 1)):
            units = np.rint(floats * tried)
            fits = ((units / tried == floats) & (np.abs(units) < _SHORT_BELOW) & ~is_fraction) | np.isnan(floats)
            if fits.all():
                return Decimals(units, tried)
            if fits.sum() > is_whole.sum():
                scale, is_whole = tried, fits
        units = np.where(is_whole, np.rint(floats * scale), floats * scale)
        return _bounded(units, scale, np.where(is_whole, 0, _TINY))


def _nearest_float(meaning: object) -> float:
    if isinstance(meaning, bool) or not isinstance(meaning, int | float | Fraction):
        return np.nan
    return float(meaning) if -_HUGE <= meaning <= _HUGE else np.inf
