"""Make pipeline/flamrad/physics/gas/fuel-fit.json: the bands of RADCAL's seven other fuels.

    python scripts/fit_fuels.py [FUELS.csv]

RADCAL's k and fine structure were each fitted point by point to measured spectra. Either is noisy alone,
and only together do they give what a layer absorbs. So a smooth surface of each is fitted to that: to what
uniform layers of several thicknesses absorb and emit. RADCAL adds Doppler broadening, which
flamrad's solver has not, so the surfaces take that in as well. Only the band table is read, and the
reference paths stay an independent test. It takes under a minute.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from flamrad.physics.gas.bands import OTHER_FUELS, WAVENUMBER, interpolate_rows
from flamrad.physics.gas.fuels import LEVELS_AT, SHAPE_TERMS, TEMPERATURE, basis
from flamrad.physics.gas.growth import malkmus
from flamrad.physics.radiation.planck import planck_wavenumber

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT.parent / "shared/reference/gas/fuels.csv"
OUTPUT = ROOT / "pipeline/flamrad/physics/gas/fuel-fit.json"
SOURCE = (
    "Made by scripts/fit_fuels.py. Fitted to what layers absorb by the band parameters of NIST's RADCAL "
    "(Grosshandler, NIST TN 1402; Lecoustre)."
)

# Molar mass in g/mol, and the rotational constant in 1/cm that RADCAL takes as half the lines' spacing.
MOLECULES = {
    "c2h4": (28.05, 1.00),
    "c2h6": (30.07, 0.683),
    "c3h6": (42.08, 0.312),
    "c3h8": (44.10, 0.282),
    "c7h16": (100.2, 0.024),
    "c7h8": (92.14, 0.084),
    "c5h8o2": (100.1, 0.067),
}
LAYERS = np.array([0.02, 0.1, 0.5, 2.5, 12, 60])  # pressure path lengths, in atm cm
FLAME = 1400.0  # K, of what shines through a layer
KNOT_STEP = 50.0  # 1/cm: about the width of a branch of these bands
TOTALS, RESTRAINT = 1.5, 0.1  # weights of each layer's total, and of staying near the first guess


def depths(k, fine_structure):
    """Those of weak lines and of Lorentz lines, on (layer, temperature, wavenumber), at 1 atm."""
    weak = k * LAYERS[:, None, None] * 273 / TEMPERATURE[:, None] + 1e-30
    lorentz = np.empty_like(weak)
    malkmus(weak, 4 * fine_structure * weak + 1e-300, lorentz)
    return weak, lorentz


def absorptance(k, fine_structure):
    return -np.expm1(-depths(k, fine_structure)[1])


def tabulated_absorptance(name, rows, wavenumber):
    """With Lorentz and Doppler lines together, by Ludwig et al. (1973), NASA SP-3080, Eqs. 5-25 to 5-35."""
    mass, rotation = MOLECULES[name]
    # RADCAL interpolates k per atmosphere of partial pressure.
    k = column(rows.assign(k=rows.k / rows.temperature), "k", wavenumber) * TEMPERATURE[:, None]
    weak, lorentz = depths(k, column(rows, "fine_structure", wavenumber))
    a = 5.94e-6 * wavenumber * np.sqrt(TEMPERATURE[:, None] / 273 / mass) / (2 * rotation)
    doppler = 0.937 * a * np.log1p((1.07 * weak / a) ** (2 / 3)) ** 1.5
    both = sum(np.maximum(1 - (depth / weak) ** 2, 1e-15) ** -2 for depth in (lorentz, doppler)) - 1
    return -np.expm1(-weak * np.sqrt(1 - both**-0.5))


class Band:
    """One unbroken stretch of a fuel's table, and the misfit of a surface to it."""

    def __init__(self, wavenumber, absorbed, weights):
        self.wavenumber, self.absorbed, self.weights = wavenumber, absorbed, weights
        count = round(np.ptp(wavenumber) / KNOT_STEP) + 1
        self.knots = np.linspace(wavenumber[0], wavenumber[-1], max(count, 3)).round()
        self.basis = basis(self.knots, wavenumber)

    def parameters(self, numbers):
        return [np.exp(self.basis @ part) for part in np.split(numbers, 2)]

    def first_guess(self):
        """No change with temperature. k is that of a middling layer, as if its lines overlapped.

        Lines do overlap most where a band is strongest, so k serves for the fine structure too.
        """
        k = -np.log1p(-self.absorbed[2]) / (LAYERS[2] * 273 / TEMPERATURE[:, None]) + 1e-4
        guesses = []
        for values in (k, np.clip(k, 0.01, 3)):
            shape = np.interp(self.knots, self.wavenumber, np.median(np.log(values), axis=0))
            guesses += [np.outer(shape, np.eye(SHAPE_TERMS)[0]).ravel(), np.zeros(LEVELS_AT.size)]
        return np.concatenate(guesses)

    def misfit(self, error):
        """From errors in absorptance on (layer, temperature, wavenumber, ...): by point, and in total."""
        shares = self.weights.reshape(*self.weights.shape, *(1,) * (error.ndim - 3)) * error
        by_point = shares.mean(axis=0) * np.sqrt(self.wavenumber.size)
        parts = by_point, TOTALS * shares.sum(axis=3)
        return np.concatenate([part.reshape(-1, *error.shape[3:]) for part in parts])

    def fitted(self):
        start = self.first_guess()

        def residuals(numbers):
            error = absorptance(*self.parameters(numbers)) - self.absorbed
            return np.concatenate([self.misfit(error), RESTRAINT * (numbers - start)])

        def jacobian(numbers):
            k, a = self.parameters(numbers)
            nudged = absorptance(k * (1 + 1e-6), a), absorptance(k, a * (1 + 1e-6))
            slopes = [(each - absorptance(k, a))[..., None] / 1e-6 for each in nudged]
            error = np.concatenate([slope * self.basis for slope in slopes], axis=-1)
            return np.concatenate([self.misfit(error), RESTRAINT * np.eye(numbers.size)])

        numbers = least_squares(residuals, start, jacobian, ftol=1e-3, max_nfev=25).x
        error = np.sum(self.weights * (absorptance(*self.parameters(numbers)) - self.absorbed), axis=-1)
        log_k, log_a = np.split(numbers.round(2) + 0.0, 2)
        return {"knots": self.knots, "log_k": log_k, "log_a": log_a}, error


def column(rows, name, wavenumber):
    """On (temperature, wavenumber), straight between the table's temperatures as in RADCAL."""
    table = rows.pivot(index="temperature", columns="wavenumber", values=name)[wavenumber].fillna(0)
    return interpolate_rows(TEMPERATURE, table.index.to_numpy(float), table.to_numpy())


def fitted_bands(name, rows):
    wavenumber, grid = np.unique(rows.wavenumber), WAVENUMBER / 100
    place = np.searchsorted(grid, wavenumber)
    # Each point's share of a layer's own emission, and of what it takes from a flame, per absorptance.
    sources = np.array(
        [planck_wavenumber(100 * wavenumber, t[:, None]) for t in (TEMPERATURE, 0 * TEMPERATURE + FLAME)]
    )
    weights = (sources * np.gradient(grid)[place])[:, None]
    absorbed = tabulated_absorptance(name, rows, wavenumber)
    weights = weights / np.sum(weights * absorbed, axis=-1, keepdims=True)
    stretches = np.split(np.arange(place.size), np.flatnonzero(np.diff(place) > 1) + 1)
    bands, errors = zip(
        *(Band(wavenumber[at], absorbed[..., at], weights[..., at]).fitted() for at in stretches), strict=True
    )
    error = np.abs(sum(errors))
    count = sum(part.size for band in bands for part in band.values())
    print(
        f"{name:7} {count} numbers for {2 * len(rows)}; the layers' totals are "
        f"off by {np.median(error):.1%} at the median and {error.max():.1%} at most"
    )
    return [as_json(name, band) for band in bands]


def as_json(name, band):
    parts = "".join(f',\n   "{key}": {json.dumps(values.tolist())}' for key, values in band.items())
    return f'  {{"species": "{name}"{parts}}}'


def main():
    table = pd.read_csv(sys.argv[1] if len(sys.argv) > 1 else TABLE)
    with threadpool_limits(1):
        found = ",\n".join(
            text for name in OTHER_FUELS for text in fitted_bands(name, table[table.species == name])
        )
    OUTPUT.write_text(f'{{"source": "{SOURCE}",\n "bands": [\n{found}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
