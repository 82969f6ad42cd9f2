"""What the planner is told beside the run file, read from text as it is typed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flamrad.errors import InputError, Problems
from flamrad.units import kinds
from flamrad.units.values import parse_value, split_value

EVERY_MATERIAL = ""
_COOLEST, _HOTTEST = 500.0, 3200.0  # K; a cooler gas hardly shines, and no thermocouple reads a hotter one
_LEAST_K, _MOST_K = 1e2, 1e7  # 1/m; that of centimetre lumps, and four times that of soot
_LARGEST_SHARE = 0.5  # a K with a larger ± is not determined


@dataclass(frozen=True)
class Guesses:
    """In SI. What was not given is None."""

    constants: dict[str, float]  # by material, or for EVERY_MATERIAL
    noise: float | None
    temperature: float | None
    target: float | None


def _constant(text: str) -> float:
    constant = parse_value(text if split_value(text).unit else f"{text} 1/m", kinds.PER_LENGTH)[0]
    if not _LEAST_K <= constant <= _MOST_K:
        raise InputError(f'"{text}" is no K of particles. Give it in 1/m: pulverised coal has about 2e5.')
    return constant


def _share(text: str, least: float) -> float:
    share = np.nan
    with suppress(InputError):
        share = parse_value(text, kinds.NUMBER)[0]
    if not least <= share < _LARGEST_SHARE:
        raise InputError(
            f'"{text}" is no share from {100 * least:g} to {100 * _LARGEST_SHARE:g} %. Write it like "5 %".'
        )
    return share


def _temperature(text: str) -> float:
    kelvin = parse_value(text, kinds.TEMPERATURE)[0]
    if not _COOLEST <= kelvin <= _HOTTEST:
        raise InputError(f'"{text}" is not from {_COOLEST:g} to {_HOTTEST:g} K. Check it and its unit.')
    return kelvin


def read_guesses(k: Sequence[str], noise: str, temperature: str, target: str) -> Guesses:
    """An empty text is one that was not given. An InputError lists every fault."""
    problems, constants, numbers = Problems(), {}, {}
    for entry in filter(str.strip, k):
        material, _, text = entry.rpartition("=")
        with problems.gather(place="--k"):
            constants[material.strip()] = _constant(text.strip())
    for option, text, read in (
        ("noise", noise, lambda text: _share(text, 0.0)),
        ("temperature", temperature, _temperature),
        ("target", target, lambda text: _share(text, 1e-3)),
    ):
        with problems.gather(place=f"--{option}"):
            numbers[option] = read(text) if text.strip() else None
    problems.raise_any()
    return Guesses(constants, **numbers)
