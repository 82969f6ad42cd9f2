"""Make pipeline/flamrad/physics/gas/em2c-fit.json: the default model's H2O, CO2, CO and CH4.

    python scripts/fit_em2c.py [EM2C.csv]

Knots are thinned out, the least useful first, and the rest are then fitted together. The misfit is in
what uniform layers of several thicknesses and line widths absorb and emit, so effort goes where the
radiation is. Only the band table is read: paths and line-by-line results stay independent tests.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from flamrad.physics.gas.bands import interpolate_rows
from flamrad.physics.gas.growth import malkmus
from flamrad.physics.gas.surfaces import FittedSurface
from flamrad.physics.radiation.planck import planck_wavenumber, total_intensity

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT.parent / "shared/reference/gas/em2c.csv"
OUTPUT = ROOT / "pipeline/flamrad/physics/gas/em2c-fit.json"
SOURCE = (
    "Made by scripts/fit_em2c.py. Fitted to the narrow-band parameters of Riviere and Soufiani, Int. J. Heat "
    "Mass Transfer 55 (2012) 3349, and for CH4 of Perrin and Soufiani (2007). See docs/forward-model.md."
)

# Gas, limits in 1/cm, and knots. Between these stretches a gas absorbs too little to be worth the time.
PLAN = (
    ("h2o", 50, 2600, 42),
    ("h2o", 2625, 4500, 30),
    ("h2o", 4525, 6200, 20),
    ("h2o", 6225, 10000, 22),
    ("co2", 450, 1175, 17),
    ("co2", 1725, 2500, 18),
    ("co2", 3000, 3825, 14),
    ("co2", 4350, 7000, 20),
    ("co", 1675, 2375, 13),
    ("co", 3725, 4375, 9),
    ("ch4", 750, 1900, 15),
    ("ch4", 1925, 3500, 18),
    ("ch4", 3700, 4800, 7),
    ("ch4", 5500, 6175, 6),
)
# The trial layers: pressure path lengths in atm cm, and half-widths at 296 K in 1/cm.
AMOUNTS = {"h2o": (0.3, 3, 30, 300), "co2": (0.05, 0.5, 5, 50, 500), "co": (0.3, 3, 30), "ch4": (0.3, 3, 30)}
WIDTHS = (0.07, 0.3)
CLEAR = 1e-8  # 1/cm per atm; a k below this need not be followed
CORES, WINGS, TOTALS = 0.7, 0.08, 3.0  # weights of the lesser terms of the misfit


class Target:
    """One stretch of the table. Its logarithms are on (ln k or ln 1/d, temperature, wavenumber)."""

    def __init__(self, table, species, lower, upper):
        rows = table[(table.species == species) & table.wavenumber.between(lower, upper)]
        k, spacing = (
            rows.pivot(index="temperature", columns="wavenumber", values=name)
            for name in ("k", "inverse_spacing")
        )
        self.temperature, self.wavenumber = k.index.to_numpy(float), k.columns.to_numpy(float)
        self.logarithms = np.log([k.to_numpy() + CLEAR, spacing.to_numpy()])
        t = self.temperature[:, None]
        amount, width = (np.reshape(each, (-1, 1, 1)) for each in np.meshgrid(AMOUNTS[species], WIDTHS))
        self.amount, self.width = amount, width * (296 / t) ** 0.7
        self.absorbed = self.absorptance(self.logarithms)
        # A layer counts for its own emission, and for what it takes from a flame behind it.
        source = sum(planck_wavenumber(100 * self.wavenumber, s) / total_intensity(s) for s in (t, 1500.0))
        self.weight = source / np.sum(source * self.absorbed, axis=-1, keepdims=True)
        # A uniform layer is blind to the parameters where it is opaque, and to 1/d where its lines overlap.
        # Hot gas behind cold is not, so the logarithms are also held, as firmly as the point radiates.
        share = np.mean(self.weight * self.absorbed, axis=0)
        self.hold = np.array([CORES * share + WINGS / self.wavenumber.size] * 2)

    def absorptance(self, logarithms):
        """On (layer, temperature, wavenumber)."""
        weak = np.exp(logarithms[0]) * self.amount
        depth = np.empty_like(weak)
        malkmus(weak, 4 * self.width * np.exp(logarithms[1]) * weak, depth)
        return -np.expm1(-depth)

    def misfit(self, logarithms):
        """The error at each point, as a share of its layer's total."""
        return self.weight * (self.absorptance(logarithms) - self.absorbed)

    def slopes(self, logarithms):
        """Of the misfit, by ln k and by ln 1/d."""
        nudges = 1e-6 * np.eye(2)[..., None, None]
        return (
            np.array([self.misfit(logarithms + nudge) - self.misfit(logarithms) for nudge in nudges]) / 1e-6
        )

    def choose_knots(self, count):
        """Places on the grid. Each step drops the knot that a straight line replaces best."""
        importance = np.sum(self.slopes(self.logarithms) ** 2, axis=1) + self.hold**2

        def error(first, last):
            span = self.logarithms[..., first : last + 1]
            line = np.linspace(span[..., 0], span[..., -1], last - first + 1, axis=-1)
            return np.sum(importance[..., first : last + 1] * (span - line) ** 2)

        kept = list(range(self.wavenumber.size))
        while len(kept) > count:
            triples = zip(kept, kept[1:], kept[2:], strict=False)
            del kept[1 + np.argmin([error(a, c) - error(a, b) - error(b, c) for a, b, c in triples])]
        return self.wavenumber[kept]

    def fit(self, surface):
        """The terms at the surface's knots, by Gauss–Newton steps, and the rms error of the totals."""
        knots = surface.knots[:, 0]
        hats = interpolate_rows(self.wavenumber, knots, np.eye(knots.size))
        design = sparse.block_diag([sparse.kron(s, hats) for s in surface.series(self.temperature)], "csr")
        layers, points = len(self.amount), self.logarithms[0].size
        summing = TOTALS * sparse.kron(sparse.eye(layers * self.temperature.size), np.ones((1, len(hats))))

        logarithms = self.logarithms  # the first step is linearised about the table itself
        for _ in range(12):
            slopes = self.slopes(logarithms).reshape(2, layers, points)
            local = sparse.bmat([[sparse.diags(by) for by in layer] for layer in slopes.swapaxes(0, 1)])
            wanted = local @ logarithms.ravel() - self.misfit(logarithms).ravel()
            spread = np.sqrt(len(hats))  # so that a misfit at all points counts as one in the total does
            matrix = sparse.vstack(
                [spread * local, summing @ local, spread * sparse.diags(self.hold.ravel())]
            )
            matrix = matrix @ design
            wanted = np.r_[spread * wanted, summing @ wanted, spread * (self.hold * self.logarithms).ravel()]
            terms = np.linalg.solve((matrix.T @ matrix).toarray(), matrix.T @ wanted)
            logarithms = (logarithms + (design @ terms).reshape(logarithms.shape)) / 2  # damped
        fitted = replace(surface, knots=np.c_[knots, terms.reshape(-1, knots.size).T.round(3)])
        misfit = self.misfit(np.log(fitted.parameters(self.wavenumber, self.temperature)))
        return fitted, np.abs(misfit).sum(axis=-1).mean(), np.abs(misfit.sum(axis=-1)).mean()


def fit(table, species, lower, upper, count):
    target = Target(table, species, lower, upper)
    coolest, hottest = target.temperature[[0, -1]]
    surface, area, total = target.fit(
        FittedSurface(species, coolest, hottest, target.choose_knots(count)[:, None])
    )
    print(f"{species:4} {lower:5}–{upper:<5} cm-1: misfit {area:.1%} in area and {total:.1%} in total")
    return surface


def as_json(surface):
    head = json.dumps({key: value for key, value in vars(surface).items() if key != "knots"})[:-1]
    rows = ",".join(f"\n    {json.dumps((row + 0.0).tolist())}" for row in surface.knots)
    return f'  {head}, "knots": [{rows}]}}'


def main():
    table = pd.read_csv(sys.argv[1] if len(sys.argv) > 1 else TABLE)
    surfaces = ",\n".join(as_json(fit(table, *entry)) for entry in PLAN)
    OUTPUT.write_text(f'{{"source": "{SOURCE}",\n "surfaces": [\n{surfaces}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
