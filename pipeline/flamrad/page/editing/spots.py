"""Where a value is written: at a key of a run or calibration file, or in a cell of the logbook."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from flamrad.errors import InputError
from flamrad.run.keys.measurement_table import PLACES, SCAN_COLUMNS, Place, place_of
from flamrad.run.keys.validation import Location

RUN = "run.toml"


def key_at(place: Place) -> str:
    """The shortest name of the logbook's column for this place."""
    if place[0] != "scans":
        return place[-1] if PLACES.get(place[-1]) == place else ".".join(place)
    _, number, key = place
    if key == "file":
        return f"scan{number}"
    return f"{key}{number}" if key in SCAN_COLUMNS else f"scan{number}.{key}"


def plain_key(key: str) -> str | None:
    """One spelling for each column; None if it is no column."""
    return key_at(place) if (place := place_of(key)) else None


@dataclass(frozen=True)
class Spot:
    """`home` is a file's path from the run's folder, or a row's number. A row's `path` is one column."""

    home: str | int
    path: Location = ()

    @classmethod
    def parse(cls, text: str) -> "Spot":
        steps: Any = json.loads(text)
        if not (isinstance(steps, list) and steps and all(type(step) in (str, int) for step in steps)):
            raise InputError("there is no such field. Reload the page.")
        return cls(steps[0], tuple(steps[1:]))

    def __str__(self) -> str:
        return json.dumps([self.home, *self.path])

    @property
    def id(self) -> str:
        return "at-" + hashlib.sha256(str(self).encode()).hexdigest()[:10]

    @property
    def key(self) -> str:
        return next((step for step in reversed(self.path) if isinstance(step, str)), "")

    @property
    def whole(self) -> "Spot":
        """The key of the list that this is a value of, or else itself."""
        return Spot(self.home, self.path[:-1]).whole if self.path and isinstance(self.path[-1], int) else self

    def lies_in(self, other: "Spot") -> bool:
        return self.home == other.home and self.path[: len(other.path)] == other.path

    def below(self, *steps: str | int) -> "Spot":
        if isinstance(self.home, str):
            return Spot(self.home, (*self.path, *steps))
        place = place_of(self.key) or ()
        entry = place[:2] if place[:1] == ("scans",) else place
        return Spot(self.home, (key_at((*entry, ".".join(map(str, steps)))),))
