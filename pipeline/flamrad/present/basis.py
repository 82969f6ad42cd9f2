"""Sentences on what a result rests on: its band, corrections and assumed uncertainties."""

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.verdict import (
    assumed_uncertainties,
    inputs_without_uncertainty,
)
from flamrad.numerics.arrays import Array
from flamrad.present.report.wording import counted
from flamrad.sightline.band import microns

NOTICEABLE = 0.05  # the far wall's share of εt, above which the emittance without it is shown
_MOST_BANDS = 3
_FROM_LIGHT = ("particle_temperature", "colour_temperature", "emission_temperature", "retrieved_temperature")


def _finite(ds: xr.Dataset, name: str) -> Array:
    data = values(ds, name) if name in ds else np.zeros(0)
    return np.asarray(data[np.isfinite(data)])


def span_of(numbers: Array, form: str, unit: str) -> str:
    """ "3 to 5 %", or "3 %" where both ends read the same."""
    ends = (format(float(format(end, form)) + 0.0, form) for end in (numbers.min(), numbers.max()))
    return f"{' to '.join(dict.fromkeys(ends))} {unit}"


def bands_measured(ds: xr.Dataset) -> str:
    lower, upper, share = (values(ds, name) for name in ("band_lower", "band_upper", "band_fraction"))
    measured = np.isfinite(values(ds, "total_intensity"))
    names = [
        microns(a, b) if b > 1.01 * a else f"{a * 1e6:.3g} µm" if a > 0 else "all wavelengths"
        for a, b in zip(lower, upper, strict=True)
    ]
    parts = []
    for name in dict.fromkeys(np.array(names, object)[measured]):
        own = share[(np.array(names) == name) & measured & (upper > 1.01 * lower) & np.isfinite(share)]
        parts.append(f"{name}, which holds {span_of(100 * own, '.2g', '%')} of σT⁴" if own.size else name)
    more = f"; and {len(parts) - _MOST_BANDS} more" if len(parts) > _MOST_BANDS else ""
    return "; ".join(parts[:_MOST_BANDS]) + more


def band_sentences(ds: xr.Dataset) -> list[str]:
    return [f"Band: {bands}."] if (bands := bands_measured(ds)) else []


def _wall_changes(ds: xr.Dataset) -> Array:
    if "emittance_flame" not in ds:
        return np.zeros(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = 1 - values(ds, "emittance_flame") / values(ds, "emittance_total")
    return np.asarray(change[np.isfinite(change)])


def wall_share(ds: xr.Dataset) -> float:
    """The far wall's greatest share of any εt."""
    return float(np.abs(_wall_changes(ds)).max(initial=0))


def correction_sizes(ds: xr.Dataset) -> str:
    """The size of each correction that was made."""
    sizes = {
        "the thermocouple's radiation": (_finite(ds, "radiation_correction"), "+.0f", "K"),
        "conduction along its wire": (_finite(ds, "conduction_correction"), "+.0f", "K"),
        "the extrapolation to a wire of no thickness": (_finite(ds, "zero_diameter_correction"), "+.0f", "K"),
        "the window's fouling": (100 * _finite(ds, "fouling_correction"), "+.1f", "%"),
        "the air": (100 / _finite(ds, "air_factor") - 100, "+.1f", "%"),
    }
    return "; ".join(f"{name}, {span_of(*size)}" for name, size in sizes.items() if size[0].any())


def correction_sentences(ds: xr.Dataset) -> list[str]:
    sentences = [f"Corrections: {sizes}."] if (sizes := correction_sizes(ds)) else []
    if wall_share(ds) > 0.01:
        share = span_of(100 * _wall_changes(ds), ".2g", "%")
        sentences.append(
            f"The far wall gives {share} of εt. It is taken out of emittance_flame and the path's K."
        )
    return sentences


def line_of_sight_sentences(ds: xr.Dataset) -> list[str]:
    """For a temperature from the flame's own light, where no traverse shows how it varies along the path."""
    names = [name for name in _FROM_LIGHT if name in ds]
    from_light = np.any([np.isfinite(values(ds, name)) for name in names], 0)
    places = values(ds, "segment_length") if "segment_length" in ds else np.zeros((1, 0))
    if not np.any(from_light & (np.isfinite(places).sum(1) < 2)):
        return []
    return [
        "A temperature from the flame's light is a mean along the line of sight, weighted to its hot parts. "
        "Some places on that line may be hundreds of kelvin cooler."
    ]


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


def uncertainty_sentence(ds: xr.Dataset) -> str:
    if not ds.attrs["draws"]:
        return "No ± was worked out, because the reduction had no draws."
    assumed = assumed_uncertainties(ds)
    exact = [name for name in inputs_without_uncertainty(ds) if name not in assumed]
    typical = f", with a typical one for {counted(len(assumed), 'input')} that had none" * bool(assumed)
    left_out = f" It leaves out {counted(len(exact), 'input')} taken as exact." * bool(exact)
    return f"± is one standard uncertainty{typical}.{left_out}"
