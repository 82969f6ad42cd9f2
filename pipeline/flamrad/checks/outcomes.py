"""How a check is declared, and what it can find."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import xarray as xr

from flamrad.dataset.access import Finding
from flamrad.dataset.flags import AnyFlag, Flag
from flamrad.dataset.verdict import FAILED, NOT_POSSIBLE, PASSED


@dataclass(frozen=True)
class Outcome:
    """`subject` is a measurement or a material, or empty for the calibration."""

    status: str | None
    subject: str
    needs: str = ""
    finding: Finding | None = None


Outcomes = Iterable[Outcome]


def passed(subject: str) -> Outcome:
    return Outcome(PASSED, subject)


def failed(subject: str, flag: AnyFlag, text: str) -> Outcome:
    """`text` says what was found, in whole sentences. The flag brings the severity and the remedy."""
    return Outcome(FAILED, subject, finding=Finding(flag, subject, text))


def not_possible(subject: str, needs: str) -> Outcome:
    """`needs` says what would make the check possible, as an instruction."""
    return Outcome(NOT_POSSIBLE, subject, needs)


def remark(subject: str, flag: AnyFlag, text: str) -> Outcome:
    """A note that neither passes nor fails the check."""
    return Outcome(None, subject, finding=Finding(flag, subject, text))


def judged(subject: str, fails: object, flag: AnyFlag, text: str) -> Outcome:
    return failed(subject, flag, text) if fails else passed(subject)


def weighed(subject: str, effect: float, uncertainty: float, flag: AnyFlag, text: str) -> Outcome:
    """A fault that was found: a warning if it could move a result by more than its ±, and otherwise a note.

    `effect` and the standard `uncertainty` are of the same result, in the same unit. Where either is not
    known, the fault is a warning.
    """
    if abs(effect) <= uncertainty:
        return Outcome(PASSED, subject, finding=Finding(Flag.WITHIN_UNCERTAINTY, subject, text))
    return failed(subject, flag, text)


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    stage: str
    independent: bool
    function: Callable[..., Outcomes]
    takes_run: bool
    of_flames: bool

    def __call__(self, ds: xr.Dataset, run: object) -> list[Outcome]:
        if not self.takes_run:
            return list(self.function(ds))
        return [] if run is None else list(self.function(ds, run))


def check(
    stage: str, independent: bool = False, of_flames: bool = False
) -> Callable[[Callable[..., Outcomes]], Check]:
    """Declare a check of what this stage, and those before it, have left in the dataset.

    The function takes the dataset, and the run if it needs the settings or the files. It yields nothing
    where it does not apply. The first line of its docstring says what holds if it passes. A check is
    `independent` if it sets one measurement against another, and so can confirm a result. One `of_flames`
    passes over the sources of Schmidt's method.
    """

    def declare(function: Callable[..., Outcomes]) -> Check:
        title = (function.__doc__ or "").partition("\n")[0]
        return Check(
            function.__name__,
            title,
            stage,
            independent,
            function,
            function.__code__.co_argcount > 1,
            of_flames,
        )

    return declare
