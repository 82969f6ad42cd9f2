"""A material's colour and marker, which are the same in every figure of a dataset."""

import xarray as xr

from flamrad.present.report.contents import PanelChoice, luminous, settings, words
from flamrad.present.report.figures.sheet import BLUE, GRAY, INK, Look, literal, series_look

CLEAN: Look = {"color": BLUE, "marker": "o"}
# The other two measurements of Schmidt's method, by the key that names them.
_BACKDROPS: dict[str, tuple[str, Look]] = {
    "backlit": ("flame before the source", {"color": INK, "marker": "P"}),
    "source": ("source alone", {"color": GRAY, "marker": "X"}),
}


def _backdrops(ds: xr.Dataset) -> list[tuple[str, Look] | None]:
    sights = settings(ds).get("measurement", {}).values()
    found = {own[key]: role for own in sights for key, role in _BACKDROPS.items() if key in own}
    return [found.get(name) for name in words(ds, "measurement")]


def material_looks(ds: xr.Dataset) -> dict[str, Look]:
    """By name. The empty name is for particles whose material is not given."""
    names = dict.fromkeys([*words(ds, "material"), *filter(None, words(ds, "particle_material")), ""])
    return {name: series_look(number) for number, name in enumerate(names)}


def point_looks(ds: xr.Dataset) -> list[Look]:
    """For each measurement."""
    looks, every = (
        material_looks(ds),
        zip(words(ds, "particle_material"), luminous(ds), _backdrops(ds), strict=True),
    )
    return [role[1] if role else looks[name] if laden else CLEAN for name, laden, role in every]


def flame_looks(ds: xr.Dataset) -> list[Look]:
    """Of each measurement's line. Without particles it is thinner too, for a print in gray."""
    thin = 0.9 if luminous(ds).any() else 1.1
    return [{"color": look["color"], "linewidth": thin if look is CLEAN else 1.4} for look in point_looks(ds)]


def flame_labels(ds: xr.Dataset, alone: str = "") -> list[str]:
    """For each measurement. `alone` is the label in a run with no particles at all."""
    carrying, roles = luminous(ds), _backdrops(ds)
    clean = "without particles" if carrying.any() else "flame alone" if any(roles) else alone
    return [
        role[0] if role else f"with {literal(name or 'particles', 24)}" if laden else clean
        for name, laden, role in zip(words(ds, "particle_material"), carrying, roles, strict=True)
    ]


def flame_key(
    ds: xr.Dataset, choice: PanelChoice, alone: str = "", looks: list[Look] | None = None
) -> list[tuple[str, Look]]:
    labels, looks = flame_labels(ds, alone), looks or flame_looks(ds)
    key = {labels[index]: looks[index] for panel in choice.panels for index in panel}
    return sorted(((label, look) for label, look in key.items() if label), key=lambda entry: entry[0])
