"""What a verdict is made of: the faults, the flags and the checks."""

from flamrad.checks import CHECKS
from flamrad.dataset.faults import FAULTS
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import Flag, mask
from flamrad.reconciliation import reconciler
from manual.markup import heading, plain, table
from manual.stages import STAGES


def faults():
    rows = ((f"`{f.name}`", f.title, f"`{f.key}`", plain(f.remedy), "; ".join(f.shown_by)) for f in FAULTS)
    yield from table("fault, what is wrong, look at, what to do, what would show it", rows)


def _flag(flag) -> tuple[object, ...]:
    meaning = flag.value
    return (
        f"`{flag.name.lower()}`",
        plain(meaning.summary),
        meaning.severity,
        plain(meaning.advice),
        mask(flag),
    )


def flags_and_checks():
    for title, flags in (("Flags of a measurement", Flag), ("Flags of a fit", FitFlag)):
        yield from heading(title)
        yield from table("flag, meaning, severity, what to do, mask", map(_flag, flags))
    yield from heading("Checks")
    checks = [(check.name, check.title) for stage in STAGES for check in CHECKS if check.stage == stage.name]
    rows = ((f"`{name}`", plain(title)) for name, title in (*checks, (reconciler.CHECK, reconciler.TITLE)))
    yield from table("check, what holds if it passes", rows)
