"""The variables that differ between two datasets."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts
from flamrad.dataset.schema import SECTIONS, TEXT, VARIABLES
from flamrad.numerics.arrays import Array
from flamrad.signals.sampling import resample

# Another processor rounds otherwise. Uncertainties, residuals and whatever comes from the forward model,
# which works in single precision, keep fewer digits than the main results.
MAIN = {
    *SECTIONS["Results"],
    *SECTIONS["Conditions"],
    "wavelength",
    "absorption_constant",
    "path_absorption_constant",
    "dispersion_constant",
}
# Relative differences that another processor may give: in the main results, and in the rest.
MAIN_ROUNDING, ROUNDING = 1e-5, 1e-3
# These may be zero but for rounding, which then makes all of their digits. By the name's end and the unit:
_NEGLIGIBLE = {
    **{(end, "1"): 2e-6 for end in ("residual", "rms", "error", "correction", "effect")},
    ("residual", "um"): 1e-5,
    ("exponent", "1"): 1e-4,
}

# Dimensions that are matched by name.
NAMED = tuple(name for name, v in VARIABLES.items() if v.dims == (name,) and v.units == TEXT)
# The variable that says whose each entry along a dimension is.
OWNERS = {"measurement": "measurement", "material": "material", "scan": "scan_measurement"}
_NOT_RESULTS = (*NAMED, "input_path", "input_sha256")


@dataclass(frozen=True)
class MovedValue:
    """One value that differs. `u` is the larger of its two standard uncertainties, or NaN."""

    place: str
    a: float | str
    b: float | str
    u: float = np.nan


@dataclass(frozen=True)
class MovedVariable:
    """A variable that differs. `entries` has the worst value of each measurement or material, worst first."""

    name: str
    count: int
    size: int
    entries: tuple[MovedValue, ...] = ()  # none if the two cannot be set side by side
    subjects: frozenset[str] | None = None  # the measurements or materials, if the variable has either


def _shared(a: xr.Dataset, b: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Both, cut down to the names that they share, in one order."""
    for dim in NAMED:
        first, second = texts(a, dim), {name: at for at, name in enumerate(texts(b, dim))}
        if dim in a.dims and dim in b.dims and first != list(second):
            a = a.isel({dim: [at for at, name in enumerate(first) if name in second]})
            b = b.isel({dim: [second[name] for name in first if name in second]})
    return a, b


def _apart(name: str, x: Array, y: Array) -> Array:
    """Where the numbers differ by more than rounding."""
    same = (x == y) | (np.isnan(x) & np.isnan(y))
    sizes = np.abs(x[np.isfinite(x) & (x != 0)])
    if name in VARIABLES and (least := _NEGLIGIBLE.get((name.rpartition("_")[2], VARIABLES[name].units))):
        with np.errstate(invalid="ignore"):
            same |= np.abs(x - y) <= least
    if x.dtype.kind != "f" or not sizes.size:
        return np.asarray(~same)
    share = MAIN_ROUNDING if name in MAIN else ROUNDING
    with np.errstate(invalid="ignore"):
        close = np.isfinite(x) & (np.abs(x - y) <= share * (np.abs(x) + np.median(sizes)))
    return np.asarray(~(same | close))


def _on_grid_of(a: xr.Dataset, b: xr.Dataset, name: str) -> Array:
    """B's values, resampled if it has other wavelengths."""
    data, own, grid = b[name].values, b["wavelength"].values, a["wavelength"].values
    if name == "wavelength" or b[name].dims[-1:] != ("wavelength",) or not (own.size > 1 < grid.size):
        return data
    if own.shape == grid.shape and not _apart("wavelength", grid, own).any():
        return data
    rows = [resample(own, row, grid) for row in data.reshape(-1, own.size)]
    return np.reshape(rows, (*data.shape[:-1], grid.size))


def _place(ds: xr.Dataset, name: str, index: tuple[int, ...]) -> str:
    def label(dim: str, at: int) -> str:
        if dim == "wavelength":
            return f"{ds['wavelength'].values[at]:.3f} µm"
        return str(ds[dim].values[at]) if dim in NAMED else f"{dim} {at + 1}"

    return ", ".join(label(str(dim), at) for dim, at in zip(ds[name].dims, index, strict=True))


def _uncertainty(a: xr.Dataset, b: xr.Dataset, name: str) -> Array:
    if f"u_{name}" not in a or f"u_{name}" not in b:
        return np.full(a[name].shape, np.nan)
    u = np.fmax(a[f"u_{name}"].values, _on_grid_of(a, b, f"u_{name}"))
    return np.where(u > 0, u, np.nan)


def _subjects(ds: xr.Dataset, name: str, apart: Array) -> frozenset[str] | None:
    for dim, places in zip(ds[name].dims, np.nonzero(apart), strict=True):
        if labels := OWNERS.get(str(dim)):
            return frozenset(np.array(texts(ds, labels))[np.unique(places)].tolist())
    return None


def _change(a: xr.Dataset, b: xr.Dataset, name: str, gains: bool) -> MovedVariable | None:
    if any(a.sizes[dim] == 0 for dim in a[name].dims if dim in NAMED):
        return None
    if not a[name].dims or a[name].dims != b[name].dims:  # a variable of the user's own
        return None if a[name].equals(b[name]) else MovedVariable(name, 1, 1)
    x, y = a[name].values, _on_grid_of(a, b, name)
    if x.shape != y.shape or a[name].attrs.get("units") != b[name].attrs.get("units"):
        return MovedVariable(name, x.size, x.size)
    numeric = x.dtype.kind in "fiu" and y.dtype.kind in "fiu"
    apart = _apart(name, x, y) if numeric else x.astype(str) != y.astype(str)
    if not gains:
        apart &= ~np.isnan(x) if numeric else x.astype(str) != ""
    if not apart.any():
        return None
    u = _uncertainty(a, b, name)
    weight: Array = np.zeros(x.shape)
    if numeric:
        with np.errstate(invalid="ignore"):
            weight = np.abs(y - x) / (u if np.isfinite(u[apart]).any() else 1)
        # A value that is lost or gained matters most, except at the ends of a resampled spectrum.
        lost = np.isnan(x) != np.isnan(y)
        weight = np.where(lost, 0 if "wavelength" in a[name].dims else np.inf, np.nan_to_num(weight))
    weight = np.where(apart, weight, -1).reshape(len(x) if a[name].dims[0] in NAMED else 1, -1)
    worst = [(row, int(np.argmax(weight[row]))) for row in np.flatnonzero(weight.max(1) >= 0)]
    entries = []
    for row, column in sorted(worst, key=lambda at: -weight[at]):
        index = tuple(map(int, np.unravel_index(row * weight.shape[1] + column, x.shape)))
        first, second = (float(data[index]) if numeric else str(data[index]) for data in (x, y))
        entries.append(MovedValue(_place(a, name, index), first, second, float(u[index])))
    return MovedVariable(name, int(apart.sum()), x.size, tuple(entries), _subjects(a, name, apart))


def result_names(ds: xr.Dataset) -> list[str]:
    """In the order of the schema, which a file does not keep."""
    order = {name: at for at, name in enumerate(VARIABLES)}
    names = [str(name) for name in ds.variables if name not in _NOT_RESULTS]
    return sorted(names, key=lambda name: order.get(name, len(order)))


def changed_results(a: xr.Dataset, b: xr.Dataset, gains: bool = True) -> list[MovedVariable]:
    """Of the variables, measurements and materials that both have.

    Without `gains`, a value of B where A has none is passed over.
    """
    a, b = _shared(a, b)
    changes = (_change(a, b, name, gains) for name in result_names(a) if name in b.variables)
    return [change for change in changes if change]
