"""Choose the scans that calibrate, so that none of them is taken for a measurement."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from flamrad.run.draft.items import Holds, Item
from flamrad.run.draft.survey import Survey

_TEMPERATURE = re.compile(r"(?<![\d.])(\d+(?:[.,]\d+)?)[ _]?(?:°|deg)?([CK])(?![a-zA-Z])")
_STANDARD = re.compile(r"calib|standard|reference|(?<![a-z])(source|cal|ref)(?![a-z])", re.IGNORECASE)


def named_temperature(item: Item) -> tuple[float, str] | None:
    """In kelvin and as a run file would write it, from a name such as "bb-800C.csv"."""
    match = _TEMPERATURE.search(PurePosixPath(item.label).name)
    if match is None:
        return None
    number = float(match[1].replace(",", "."))
    return (number, f"{number:g} K") if match[2] == "K" else (number + 273.15, f"{number:g} degC")


def _retell(found: Survey, item: Item, kind: Holds) -> None:
    found.items[found.items.index(item)] = replace(item, kind=kind)


def find_darks(found: Survey) -> dict[str, str]:
    """Whatever its name, a dark is little but noise, beside scans with a signal. Gives each one's reason."""
    strongest = max((item.swing for item in found.of(Holds.SCAN, Holds.BLACKBODY, Holds.LAMP)), default=0)
    reasons = {item.label: "its name" for item in found.of(Holds.DARK)}
    for item in found.of(Holds.SCAN):
        if item.swing <= 10 * item.noise and item.swing < 0.02 * strongest:
            _retell(found, item, Holds.DARK)
            reasons[item.label] = "its flat signal"
    return reasons


def _keep_one_set(found: Survey) -> None:
    """Of standards in several folders, those beside the most scans."""
    folder_of = {item.label: PurePosixPath(item.label).parent for item in found.items}
    scans = Counter(folder_of[item.label] for item in found.of(Holds.SCAN))
    sources = found.of(Holds.BLACKBODY, Holds.LAMP)
    chosen = max((folder_of[item.label] for item in sources), key=lambda folder: scans[folder])
    for item in sources:
        if folder_of[item.label] != chosen:
            found.leave_out(item, "a standard of another calibration, to judge by its name and folder.")
        elif item.kind == Holds.LAMP and any(
            other.kind == Holds.BLACKBODY and folder_of[other.label] == chosen for other in sources
        ):
            found.leave_out(item, "a lamp, to judge by its name. The calibration uses the blackbody.")


def find_standards(found: Survey, only_if_named: bool) -> dict[str, str]:
    """Settle which scans are of a blackbody or a lamp. Gives each one's reason."""
    reason, scans = "its name", found.of(Holds.SCAN)
    if not found.of(Holds.BLACKBODY, Holds.LAMP) and not only_if_named:
        likely = [item for item in scans if _STANDARD.search(item.label)]
        heats = [(heat[0], at) for at, item in enumerate(scans) if (heat := named_temperature(item))]
        if not likely and len(heats) > 1 and not found.of(Holds.TRAVERSE):
            likely, reason = [scans[max(heats)[1]]], "its name, which holds the highest temperature"
        for item in likely:
            _retell(found, item, Holds.LAMP if found.of(Holds.RADIANCE) else Holds.BLACKBODY)
    if found.of(Holds.BLACKBODY, Holds.LAMP):
        _keep_one_set(found)
    return {item.label: reason for item in found.of(Holds.BLACKBODY, Holds.LAMP)}
