"""Sentences on what a result rests on: its band, corrections, checks and assumed uncertainties."""

from collections import Counter

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.verdict import (
    FAILED,
    NOT_POSSIBLE,
    PASSED,
    assumed_uncertainties,
    check_results,
    inputs_without_uncertainty,
    uncertainties_not_used,
)
from flamrad.numerics.arrays import Array
from flamrad.sightline.band import microns

NOTICEABLE = 0.05  # the far wall's share of εt, above which the emittance without it is shown
_MOST_BANDS = 3


def _finite(ds: xr.Dataset, name: str) -> Array:
    data = values(ds, name) if name in ds else np.zeros(0)
    return np.asarray(data[np.isfinite(data)])


def _span(numbers: Array, form: str, unit: str) -> str:
    """ "3 to 5 %", or "3 %" where both ends read the same."""
    ends = (format(float(format(end, form)) + 0.0, form) for end in (numbers.min(), numbers.max()))
    return f"{' to '.join(dict.fromkeys(ends))} {unit}"


def band_sentences(ds: xr.Dataset) -> list[str]:
    lower, upper, share = (values(ds, name) for name in ("band_lower", "band_upper", "band_fraction"))
    measured = np.isfinite(values(ds, "total_intensity"))
    names = [
        microns(a, b) if b > 1.01 * a else f"{a * 1e6:.3g} µm" if a > 0 else "all wavelengths"
        for a, b in zip(lower, upper, strict=True)
    ]
    parts = []
    for name in dict.fromkeys(np.array(names, object)[measured]):
        own = share[(np.array(names) == name) & measured & (upper > 1.01 * lower) & np.isfinite(share)]
        parts.append(f"{name}, which holds {_span(100 * own, '.2g', '%')} of σT⁴" if own.size else name)
    more = f"; and {len(parts) - _MOST_BANDS} more" if len(parts) > _MOST_BANDS else ""
    return [f"Band: {'; '.join(parts[:_MOST_BANDS])}{more}."] if parts else []


def _wall_changes(ds: xr.Dataset) -> Array:
    if "emittance_flame" not in ds:
        return np.zeros(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = 1 - values(ds, "emittance_flame") / values(ds, "emittance_total")
    return np.asarray(change[np.isfinite(change)])


def wall_share(ds: xr.Dataset) -> float:
    """The far wall's greatest share of any εt."""
    return float(np.abs(_wall_changes(ds)).max(initial=0))


def correction_sentences(ds: xr.Dataset) -> list[str]:
    """The size of each correction that was made."""
    sizes = {
        "the thermocouple's radiation": (_finite(ds, "radiation_correction"), "+.0f", "K"),
        "conduction along its wire": (_finite(ds, "conduction_correction"), "+.0f", "K"),
        "the extrapolation to a wire of no thickness": (_finite(ds, "zero_diameter_correction"), "+.0f", "K"),
        "the window's fouling": (100 * _finite(ds, "fouling_correction"), "+.1f", "%"),
        "the air": (100 / _finite(ds, "air_factor") - 100, "+.1f", "%"),
    }
    parts = [f"{name}, {_span(*size)}" for name, size in sizes.items() if size[0].any()]
    sentences = [f"Corrections: {'; '.join(parts)}."] if parts else []
    if wall_share(ds) > 0.01:
        share = _span(100 * _wall_changes(ds), ".2g", "%")
        sentences.append(
            f"The far wall gives {share} of εt. It is taken out of emittance_flame and the path's K."
        )
    return sentences


def optical_sentences(ds: xr.Dataset) -> list[str]:
    if not _finite(ds, "particle_temperature").size:
        return []
    return ["The ± of the particles' temperature includes the doubt in their law of absorption."]


def check_counts(ds: xr.Dataset) -> list[str]:
    results = check_results(ds)
    counts = Counter(result.status for result in results)
    words = {PASSED: "passed", FAILED: "failed", NOT_POSSIBLE: "could not be made"}
    parts = [f"{counts[status]} {word}" for status, word in words.items() if counts[status]]
    return [f"Checks: {', '.join(parts)}."] if parts else []


def confirmations(ds: xr.Dataset) -> list[str]:
    """The cross-checks that passed. They confirm nothing while another fails."""
    independent = [result for result in check_results(ds) if result.independent]
    word = "Passed" if any(result.status == FAILED for result in independent) else "Confirmed"
    return [f"{word}: {result.title}" for result in independent if result.status == PASSED]


def unmade_checks(ds: xr.Dataset) -> list[str]:
    """Each with what it needs, the cross-checks first."""
    unmade = [result for result in check_results(ds) if result.status == NOT_POSSIBLE]
    unmade.sort(key=lambda result: not result.independent)
    return [f"Could not check that {r.title[0].lower()}{r.title[1:]} {r.needs}" for r in unmade]


def most_worth_stating(ds: xr.Dataset) -> str | None:
    """A sentence on the assumed uncertainty that does most to K, or else to εt."""
    if "source_assumed" not in ds:
        return None
    keys, sizes = [source.partition(",")[0] for source in texts(ds, "source")], assumed_uncertainties(ds)
    assumed = (values(ds, "source_assumed") > 0) & np.isin(keys, list(sizes))  # the others have no key
    for name, symbol in (
        ("path_absorption_constant", "K"),
        ("absorption_constant", "K"),
        ("emittance_total", "εt"),
    ):
        if f"budget_{name}" not in ds:
            continue
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.abs(values(ds, f"budget_{name}") / values(ds, name)[:, None])
        shares = np.where(np.isfinite(shares) & assumed, shares, 0).max(0, initial=0)
        if shares.any():
            key, share = keys[np.argmax(shares)], 100 * shares.max()
            return (
                f"The one most worth stating is {key}, taken as ± {sizes[key]}, which gives {share:.2g} % "
                f"of {symbol}."
            )
    return None


def uncertainty_sentences(ds: xr.Dataset) -> list[str]:
    assumed = assumed_uncertainties(ds)
    parts = ["± is one standard uncertainty."]
    if assumed:
        count = "1 input has" if len(assumed) == 1 else f"{len(assumed)} inputs have"
        parts += [f"{count} no ±, and a typical one is assumed.", most_worth_stating(ds) or ""]
    if exact := [name for name in inputs_without_uncertainty(ds) if name not in assumed]:
        parts.append(f"No uncertainty is counted for {', '.join(exact)}.")
    if unused := uncertainties_not_used(ds):
        parts.append(f"These uncertainties have no part in the results: {', '.join(unused)}.")
    return [" ".join(filter(None, parts))]
