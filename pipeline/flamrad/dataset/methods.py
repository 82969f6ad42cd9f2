"""The version of each method, and the defaults that have changed from release to release."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

Keys: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Method:
    version: int
    covers: str


# An output that records no version of a method was made with its version 1.
METHODS = {
    "reading": Method(3, "from data files and tables to numbers"),
    "wavelength": Method(1, "the wavelength scale"),
    "response": Method(3, "from signal to spectral intensity"),
    "fouling": Method(2, "the window's fouling"),
    "temperature": Method(2, "from readings to the mean gas temperature"),
    "emittance": Method(2, "total, gas and particle emittance"),
    "loading": Method(2, "volume fraction and absorption thickness"),
    "forward_model": Method(3, "predictions and retrievals, for a given set of gas bands"),
    "continuum": Method(3, "the fit of the particles' continuum"),
    "uncertainty": Method(3, "uncertainties, and so the weights of the fits"),
    "fit": Method(3, "K and k from the points"),
}
POOLING_METHODS = ("fit",)  # those that `flamrad fit` applies itself


@dataclass(frozen=True)
class ChangedDefault:
    """A key of the run file whose default has changed. `first` is what held before outputs recorded it."""

    first: str
    change: str


CHOICES = {
    "setup.gas_bands": ChangedDefault(
        "radcal",
        "The default gas bands are fitted to modern line lists, and no longer to RADCAL. This moves every "
        'prediction, and with gas_only = "model" also K. It holds for flamrad predict too, where '
        "--bands radcal gives the earlier numbers.",
    ),
    "setup.unstated": ChangedDefault(
        "exact", "An input with no ± now gets a typical one. This widens the ±, and moves no value."
    ),
}


def method_attributes(settings: Keys) -> dict[str, str]:
    """The attributes `methods` and `choices` of a new output, from its settings with their defaults."""
    choices = {}
    for key in CHOICES:
        table, _, name = key.partition(".")
        choices[key] = settings.get(table, {}).get(name)
    versions = {name: method.version for name, method in METHODS.items()}
    return {"methods": json.dumps(versions), "choices": json.dumps(choices, ensure_ascii=False)}


def versions_of(attributes: Keys) -> dict[str, int]:
    return dict.fromkeys(METHODS, 1) | dict(json.loads(attributes.get("methods", "{}")))


def choices_of(attributes: Keys) -> dict[str, Any]:
    first = {key: choice.first for key, choice in CHOICES.items()}
    return first | dict(json.loads(attributes.get("choices", "{}")))
