"""The four states of a constraint in a running case: the RV-LTL verdicts of Bauer, Leucker and Schallhart."""

from enum import StrEnum


class State(StrEnum):
    SATISFIED = "satisfied"
    """It holds, whatever follows."""
    HOLDING = "holding"
    """It holds if the case ends now, and may yet fail."""
    PENDING = "pending"
    """It fails if the case ends now, and may yet hold."""
    VIOLATED = "violated"
    """It fails, whatever follows."""

    @classmethod
    def of(cls, holds: bool, final: bool) -> "State":
        if holds:
            return cls.SATISFIED if final else cls.HOLDING
        return cls.VIOLATED if final else cls.PENDING

    @property
    def holds(self) -> bool:
        return self is State.SATISFIED or self is State.HOLDING

    @property
    def final(self) -> bool:
        return self is State.SATISFIED or self is State.VIOLATED
