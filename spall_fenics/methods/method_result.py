"""What one simplified method finds of a member."""

from dataclasses import dataclass

from spall_fenics.verdict.check import Check, State


@dataclass(frozen=True)
class MethodResult:
    """Within its scope it has one of `rating_class`, `minutes` and `capacity`."""

    name: str
    check: Check
    rating_class: int | None = None
    """0 if the member meets no row of its table."""
    minutes: float | None = None
    capacity: float | None = None
    """In the check's unit."""
    notes: tuple[str, ...] = ()
    """Sentences that a checker needs beside the steps."""
    analysis_is_higher: bool = False
    """By so much that the engineer should be told."""

    @property
    def answer(self) -> str:
        """Empty if it has none, and the check then has the reason."""
        if self.rating_class is not None:
            return f"R {self.rating_class}" if self.rating_class else "no class"
        if self.minutes is not None:
            return f"{self.minutes:.0f} min"
        if self.capacity is not None:
            decimals = 1 if self.capacity < 100.0 else 0
            return f"{self.capacity:,.{decimals}f} {self.check.unit}"
        return ""


@dataclass(frozen=True)
class Method:
    name: str
    """As a heading."""
    key: str
    """The `method` of its checks."""
    checks: str
    clause: str

    def check(self, state: State, reason: str = "") -> Check:
        """One without numbers yet."""
        return Check("R", self.checks, self.key, state, clause=self.clause, reason=reason)

    def out_of_scope(self, reason: str) -> MethodResult:
        return MethodResult(self.name, self.check(State.OUT_OF_SCOPE, reason))

    def against(self, effect: float | None, resistance: float, unit: str, doubt: str = "") -> Check:
        """`effect` is None if no R is asked for. With a `doubt` it can fail, but cannot be met."""
        if effect is None:
            state, reason = State.NOT_SHOWN, "no R is asked for"
        elif effect > resistance:
            state, reason = State.NOT_MET, ""
        else:
            state, reason = (State.NOT_SHOWN if doubt else State.MET), doubt
        return Check(
            "R", self.checks, self.key, state, effect, resistance, unit, self.clause, reason=reason
        )
