"""Columns of a dataset's variables, and the table that joins them."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from flamrad.dataset.bounds import FORM_HEADING, FORM_IN_WORDS
from flamrad.dataset.rounding import ABSENT, in_one_notation
from flamrad.present.report.contents import excluded, foremost, numbers, ranks, severities, words
from flamrad.present.report.markup import HtmlTable, Row
from flamrad.present.report.wording import typeset

EXCERPT = 10  # rows

Column = tuple[str, str, Sequence[str]]  # heading, unit, cells


def uncertain(ds: xr.Dataset, heading: str, unit: str, name: str, factor: float = 1) -> Column:
    cells = in_one_notation(factor * numbers(ds, name), factor * numbers(ds, f"u_{name}"))
    return heading, unit, list(map(typeset, cells))


def plain(ds: xr.Dataset, heading: str, unit: str, name: str, form: str, factor: float = 1) -> Column:
    cells = [
        f"{x:{form}}".replace("-", "−") if np.isfinite(x) else ABSENT for x in factor * numbers(ds, name)
    ]
    return heading, unit, cells


def ranges(
    ds: xr.Dataset, heading: str, unit: str, names: tuple[str, str], form: str, factor: float = 1
) -> Column:
    """ "3 to 5", or "3" where both ends read the same."""
    pairs = zip(*(factor * numbers(ds, name) for name in names), strict=True)
    cells = [
        " to ".join(dict.fromkeys((f"{a:{form}}", f"{b:{form}}"))) if a <= b else ABSENT for a, b in pairs
    ]
    return heading, unit, cells


def favoured(ds: xr.Dataset) -> Column:
    return (
        FORM_HEADING.capitalize(),
        "",
        [FORM_IN_WORDS.get(form, ABSENT) for form in words(ds, "favoured_form")],
    )


def joined(
    ds: xr.Dataset,
    title: str,
    columns: Sequence[Column],
    remark: str = "",
    *,
    dim: str = "measurement",
    only: Sequence[bool] | None = None,
    longest: int = 16,
) -> HtmlTable | None:
    """A row for each measurement or material that has a value, or for those that `only` marks."""
    names, states, rank = words(ds, dim), severities(ds, dim), ranks(ds, dim)
    left_out = excluded(ds) if dim == "measurement" else np.zeros(len(names), bool)
    if only is None:
        only = [any(cells[i] != ABSENT for *_, cells in columns) for i in range(len(names))]
    kept = np.flatnonzero(only).tolist()
    columns = [column for column in columns if any(column[2][i] != ABSENT for i in kept)]
    rows = {i: Row([names[i], *(cells[i] for *_, cells in columns)], states[i], left_out[i]) for i in kept}
    excerpt = [rows[i] for i in foremost({i: rank[i] for i in kept}, EXCERPT)] if len(rows) > longest else []
    headings = [(dim.capitalize(), ""), *((heading, unit) for heading, unit, _ in columns)]
    return HtmlTable(title, headings, list(rows.values()), remark, excerpt) if rows and columns else None
