"""Make pipeline/flamrad/physics/gas/fitted.json: "radcal"'s bands that have no molecular model.

    python scripts/fit_bands.py [BANDS.csv]

Lobes are added one at a time where the misfit is greatest, and all are then refitted. The misfit is in
what uniform layers of several thicknesses absorb and emit, so effort goes where the radiation is.
Only the band table is read: the reference paths stay an independent test. It takes under a minute.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from flamrad.physics.gas.bands import FUELS, WAVENUMBER
from flamrad.physics.gas.growth import CURVES
from flamrad.physics.gas.lobes import FittedBand, lobe_terms, log_temperature
from flamrad.physics.radiation.planck import planck_wavenumber, total_intensity

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT.parent / "shared/reference/gas/bands.csv"
OUTPUT = ROOT / "pipeline/flamrad/physics/gas/fitted.json"
SOURCE = (
    "Made by scripts/fit_bands.py. Fitted to the band parameters of NIST's RADCAL (Grosshandler, NIST TN "
    "1402; Lecoustre), whose H2O and 15 um CO2 are from Ludwig et al., NASA SP-3080 (1973)."
)

# Methanol's lines overlap wholly in the core of its 9.7 µm band and hardly beside it, hence the cuts.
METHANOL = ((825, 935, 1), (940, 1085, 2), (1090, 1675, 3), (2600, 3200, 2), (3525, 3825, 2))
# Gas, limits in 1/cm, temperatures in K, lobes, and the overlap's degrees in temperature and place.
PLAN = (
    ("h2o", 50, 2550, 300, 2500, 9, None),
    ("h2o", 2575, 4475, 300, 2500, 9, None),
    ("h2o", 4500, 6100, 300, 2500, 5, None),
    ("h2o", 6150, 7800, 300, 2500, 4, None),
    ("h2o", 7850, 9250, 300, 2500, 2, None),
    ("co2", 505, 880, 300, 2500, 4, (2, 0)),
    ("ch4", 1150, 1575, 300, 1400, 3, (1, 0)),
    ("ch4", 2700, 3225, 300, 1400, 4, (4, 0)),
    *(
        ("ch3oh", lower, upper, *temperatures, lobes, degrees)
        for lower, upper, lobes in METHANOL
        for temperatures, degrees in (((300, 800), (4, 2)), ((1000, 1000), (0, 2)))
    ),
)
# Pressure path lengths of the trial layers, in atm cm.
LAYERS = {"h2o": (1, 10, 100), "co2": (0.5, 5, 50), "ch4": (0.2, 2, 20), "ch3oh": (0.2, 2, 20)}
WINGS, TOTALS, RESTRAINT = 0.02, 1.5, 0.003  # weights of the lesser terms of the misfit
SCALE = np.array([1, 1, 1, 100, 100, 1, 1, 1, 1.0])  # typical sizes of a lobe's numbers
WITH_TEMPERATURE = np.array([0, 1, 1, 0, 1, 0, 0, 1, 1], dtype=bool)


class Target:
    """One band of the table, and the misfit of lobes to it."""

    def __init__(self, table, band):
        grid = WAVENUMBER / 100
        inside = (band.lower <= grid) & (grid <= band.upper)
        rows = table[(table.species == band.species) & table.wavenumber.between(band.lower, band.upper)]
        self.band, self.wavenumber, self.step = band, grid[inside], np.gradient(grid)[inside]

        def pivot(column):
            values = rows.pivot(index="temperature", columns="wavenumber", values=column)
            return values.reindex(columns=self.wavenumber)

        k = pivot("k").fillna(0).loc[band.coolest : band.hottest]
        self.temperature, self.k = k.index.to_numpy(float), k.to_numpy()
        self.overlap = pivot("fine_structure" if band.species in FUELS else "inverse_spacing")
        t = self.temperature[:, None]
        half_width = 1.0 if band.species in FUELS else 0.09 * np.sqrt(273 / t)
        self.a = self.overlap.loc[k.index].fillna(1).to_numpy() * half_width
        self.amount = np.reshape(LAYERS[band.species], (-1, 1, 1)) * 273 / t
        # A layer counts for its own emission, and for what it takes from a flame behind it.
        source = sum(planck_wavenumber(100 * self.wavenumber, s) / total_intensity(s) for s in (t, 1500.0))
        self.absorbed = self.absorptance(self.k)
        self.weight = source / np.sum(source * self.step * self.absorbed, axis=-1, keepdims=True)
        self.floor = 1e-3 * self.k.max()

    def absorptance(self, k):
        weak = k * self.amount
        depth = np.empty_like(weak)
        CURVES["radcal"][self.band.species](weak, 4 * self.a * weak + 1e-300, depth)
        return -np.expm1(-np.minimum(depth, 30))

    def pointwise(self, k):
        """At each point: the misfit, and its share of the error in each layer's total."""
        error = self.weight * (self.absorptance(k) - self.absorbed)
        wings = WINGS * np.log((k + self.floor) / (self.k + self.floor)) / self.step.sum()
        misfit = (error.mean(axis=0) + wings) * np.sqrt(self.step * self.step.sum())
        return misfit, TOTALS * error * self.step

    def residuals(self, lobes):
        misfit, totals = self.pointwise(lobe_terms(lobes, self.wavenumber, self.temperature)[0].sum(axis=-1))
        restraint = RESTRAINT * (lobes / SCALE * WITH_TEMPERATURE).ravel()
        return np.concatenate([misfit.ravel(), totals.sum(axis=-1).ravel(), restraint])

    def jacobian(self, lobes):
        value, z, width = lobe_terms(lobes, self.wavenumber, self.temperature)
        t, slope = log_temperature(self.temperature)[:, None, None], 2 * value * np.tanh(z)
        shift, widen = slope / width, slope * z
        columns = [value, value * t, value * t**2, shift, shift * t, widen * (z < 0), widen * (z >= 0)]
        by_lobes = np.stack([*columns, widen * t, widen * t**2], axis=-1).reshape(*self.k.shape, -1)
        k = value.sum(axis=-1)
        nudge = 1e-6 * (k + self.floor)
        misfit, totals = ((b - a) / nudge for a, b in zip(*map(self.pointwise, (k, k + nudge)), strict=True))
        restraint = np.diag(RESTRAINT * np.tile(WITH_TEMPERATURE / SCALE, len(lobes)))
        parts = misfit[..., None] * by_lobes, np.einsum("ltw,twp->ltp", totals, by_lobes), restraint
        return np.concatenate([part.reshape(-1, lobes.size) for part in parts])

    def refit(self, lobes, evaluations):
        narrowest, widest = np.log(self.step.min() / 2), np.log(2000)
        least = [-20, -30, -30, self.band.lower - 300, -500, narrowest, narrowest, -2, -1]
        most = [10, 30, 1, self.band.upper + 300, 500, widest, widest, 2, 1]
        found = least_squares(
            lambda x: self.residuals(x.reshape(-1, 9)),
            np.clip(lobes, least, most).ravel(),
            lambda x: self.jacobian(x.reshape(-1, 9)),
            bounds=(np.tile(least, len(lobes)), np.tile(most, len(lobes))),
            x_scale=np.tile(SCALE, len(lobes)),
            ftol=1e-4,
            max_nfev=evaluations,
        )
        return found.cost, found.x.reshape(-1, 9)

    def with_another(self, lobes):
        """The best of a narrow, a middling and a wide new lobe, each where absorption is most lacking."""
        k = lobe_terms(lobes, self.wavenumber, self.temperature)[0].sum(axis=-1)
        lacking = np.maximum(-self.pointwise(k)[0], 0) ** 2
        trials = []
        for width in self.step.sum() / np.array([40, 15, 6]):
            near = np.exp(-(((self.wavenumber[:, None] - self.wavenumber) / width) ** 2))
            at = np.argmax(near @ lacking.sum(axis=0))
            height = np.log(np.abs(self.k - k)[:, at].mean() + self.floor)
            new = [height, 0, 0, self.wavenumber[at], 0, np.log(width), np.log(width), 0, 0]
            trials.append(self.refit(np.vstack([lobes, new]), 25))
        return min(trials, key=lambda trial: trial[0])[1]

    def log_overlap(self, degrees):
        """Least squares on the logarithm, weighted to where the band absorbs."""
        rows = self.overlap.loc[self.temperature] if self.band.species == "ch3oh" else self.overlap
        known = rows.notna().to_numpy()
        t, place = np.meshgrid(log_temperature(rows.index), self.band.place(self.wavenumber), indexing="ij")
        weight = np.sqrt(self.k.mean(axis=0) * self.step) * np.ones(known.shape)
        if self.band.species == "ch3oh":
            weight[-1] *= 10  # the cool fit's last overlap meets the hot fit's far stronger lines
        weight = weight[known]
        terms = np.polynomial.polynomial.polyvander2d(t[known], place[known], degrees)
        found = np.linalg.lstsq(terms * weight[:, None], np.log(rows.to_numpy()[known]) * weight)[0]
        return found.reshape(np.add(degrees, 1))


def fit(table, species, lower, upper, coolest, hottest, count, degrees):
    band = FittedBand(species, lower, upper, coolest, hottest, np.empty((0, 9)), np.empty(0))
    target, lobes = Target(table, band), band.lobes
    for _ in range(count):
        lobes = target.with_another(lobes)
    cost, lobes = target.refit(lobes, 150)
    misfit = np.sqrt(2 * cost / target.temperature.size)
    print(f"{species:6} {lower:5}–{upper:<5} cm-1, {coolest}–{hottest} K: {count} lobes, misfit {misfit:.1%}")
    band = replace(band, lobes=lobes[np.argsort(lobes[:, 3])])
    return replace(band, log_overlap=target.log_overlap(degrees)) if degrees else band


def as_json(band):
    def rows(values):
        return "[" + ",".join(f"\n    {json.dumps((row.round(3) + 0.0).tolist())}" for row in values) + "]"

    head = json.dumps({key: value for key, value in vars(band).items() if np.isscalar(value)})[:-1]
    return f'  {head},\n   "lobes": {rows(band.lobes)},\n   "log_overlap": {rows(band.log_overlap)}}}'


def main():
    table = pd.read_csv(sys.argv[1] if len(sys.argv) > 1 else TABLE)
    with threadpool_limits(1), np.errstate(divide="ignore"):  # an opaque layer's depth is infinite
        bands = ",\n".join(as_json(fit(table, *entry)) for entry in PLAN)
    OUTPUT.write_text(f'{{"source": "{SOURCE}",\n "bands": [\n{bands}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
