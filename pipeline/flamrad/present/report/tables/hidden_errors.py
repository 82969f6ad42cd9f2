"""For each fault, how far it could have moved K without being seen."""

import math

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.faults import BY_NAME
from flamrad.dataset.rounding import ABSENT
from flamrad.dataset.verdict import UNTESTED, WORTH_NAMING, measurement_that_shows
from flamrad.present.report.markup import HtmlTable, Row

_SLIGHT = 0.01
_MOST_MATERIALS = 4  # with more, one column gives the worst of them
_REMARK = (
    "A run can agree with itself and still be wrong. This is how far each fault could put the path's K off, "
    "and still pass one time in ten. The ± does not include these: it assumes that there was no fault."
)


def _in_words(error: float) -> str:
    if math.isnan(error):
        return ABSENT
    if math.isinf(error):
        return "any amount"
    if error >= UNTESTED:
        return "100 % or more"
    return "under 1 %" if error < _SLIGHT else f"up to {100 * error:.0f} %"


def _sentence_case(words: str) -> str:
    return words[:1].upper() + words[1:]


def hidden_errors(ds: xr.Dataset) -> HtmlTable | None:
    """The faults that could do most come first."""
    if "hidden_error" not in ds:
        return None
    errors = values(ds, "hidden_error")
    worst = np.fmax.reduce(errors, 0, initial=np.nan)
    pairs = zip(texts(ds, "material"), errors, strict=True)
    columns = {f"K of {name}": own for name, own in pairs if not np.isnan(own).all()}
    if len(columns) > _MOST_MATERIALS:
        columns = {"K of any material": worst}
    rows, names = [], texts(ds, "fault")
    for at in sorted(np.flatnonzero(~np.isnan(worst)), key=lambda at: -worst[at]):
        fault = BY_NAME.get(names[at])  # a later release may know more of them
        title = fault.title if fault else names[at].replace("_", " ")
        shown_by = measurement_that_shows(ds, fault) if fault and worst[at] > WORTH_NAMING else ""
        cells = [_in_words(own[at]) for own in columns.values()]
        rows.append(Row([_sentence_case(title), *cells, _sentence_case(shown_by) or ABSENT]))
    headings = [("Fault", ""), *((title, "could be off by") for title in columns), ("What would show it", "")]
    return HtmlTable("", headings, rows, _REMARK) if rows else None
