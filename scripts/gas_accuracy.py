"""Print the accuracy figures of docs/accuracy.md, and fail if a target is missed.

python scripts/gas_accuracy.py [FIGURE.png]
"""

import runpy
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.formats.bands import chosen_bands
from flamrad.modelling.job import predict
from flamrad.physics.gas import ATMOSPHERE, Paths, solve
from flamrad.physics.gas.wide_band import wide_band_intensity
from flamrad.physics.radiation.planck import total_intensity

GAS = Path(__file__).resolve().parents[2] / "shared/reference/gas"
FLAME = {"h2o": 0.3, "co2": 0.5, "co": 0.05}  # the most of each gas
SMOOTH_SLABS = {"mixture": 38_760, "water in CO2": 86_690}  # net fluxes on the wall, line by line, W/m²


@cache
def reference():
    """The plain solver on the table that the default model is fitted to."""
    return runpy.run_path(str(GAS / "malkmus.py"))


def peaked_paths(count, most):
    """Simulated: 300–2400 K, 0.1–5 m and 1–3 atm. In every other path the gases fill the cold ends too."""
    rng = np.random.default_rng(2012)
    place = (np.arange(20) + 0.5) / 20
    for number in range(count):
        shape = np.exp(-(((place - rng.uniform(0.3, 0.7)) / rng.uniform(0.1, 0.4)) ** 2))
        edge = rng.choice([300, rng.uniform(300, 800)])
        length = np.full(20, 0.1 * 50 ** rng.uniform() / 20)
        gases = {name: rng.uniform(0, top) * shape ** (number % 2) for name, top in most.items()}
        yield length, edge + (rng.uniform(800, 2400) - edge) * shape, rng.uniform(1, 3), gases


def both_spectra(bands, length, temperature, pressure, gases):
    """Ours and the reference's, on its wavenumbers and per 1/cm, and our total."""
    plain = reference()
    tau = np.exp(-plain["optical_depth"](length, temperature, pressure, **gases))
    theirs = np.sum(-np.diff(tau, axis=0, prepend=1) * plain["planck"](temperature), axis=0)
    found = solve(Paths(length, temperature, pressure * ATMOSPHERE, gases), bands)
    ours = np.interp(plain["WAVENUMBER"], found.wavenumber / 100, 100 * found.intensity, 0, 0)
    return ours, theirs, found.total_intensity


def against_malkmus(bands, count, most=FLAME):
    """Each path's error in total intensity, and the area between the spectra smoothed over 50 1/cm."""
    totals, areas = [], []
    for path in peaked_paths(count, most):
        ours, theirs, total = both_spectra(bands, *path)
        totals.append(total / (reference()["STEP"] * theirs.sum()) - 1)
        areas.append(np.abs(np.convolve(ours - theirs, [0.5, 0.5])).sum() / theirs.sum())
    return np.abs(totals), np.array(areas)


def emissivity_errors(bands):
    errors = {}
    for name, rows in pd.read_csv(GAS / "line-by-line.csv").groupby("species"):
        fraction, temperature, length, wanted = rows.iloc[:, 1:].to_numpy().T[..., None]
        found = solve(Paths(length, temperature, ATMOSPHERE, {name: fraction}), bands).total_intensity
        errors[name] = found / np.ravel(total_intensity(temperature) * wanted) - 1
    return errors


def slab_flux(bands, thickness, temperature, gases, wall=0.0):
    """The net flux on one of two black walls, by Gauss's rule over the direction cosine."""
    cosine, weight = np.polynomial.legendre.leggauss(24)
    cosine = (cosine + 1) / 2
    paths = Paths(thickness / cosine[:, None], temperature, ATMOSPHERE, gases, wall_temperature=wall)
    return np.pi * np.sum((solve(paths, bands).total_intensity - total_intensity(wall)) * cosine * weight)


def slab_errors(bands):
    """For S1 and S2 by the near layer's thickness, and for the two smooth slabs."""
    layers = {
        "S1": (np.array([300.0, 2000]), {"co2": 0.1, "h2o": 0.2}),
        "S2": (np.array([1000.0, 1000]), {"co2": np.array([0.1, 0.4])}),
    }
    errors = {"S1": [], "S2": [], "smooth": []}
    for case, near, wanted, _ in pd.read_csv(GAS / "slabs.csv").itertuples(index=False):
        temperature, gases = layers[case]
        flux = slab_flux(bands, np.array([near, 0.5]), temperature, gases)
        errors[case].append(flux / (np.pi * total_intensity(temperature[1])) / wanted - 1)
    shape = np.sin(np.pi * (np.arange(100) + 0.5) / 100) ** 2
    mixtures = {"h2o": 0.2, "co2": 0.1, "co": 0.05}, {"h2o": shape, "co2": 1 - shape}
    for gases, wanted in zip(mixtures, SMOOTH_SLABS.values(), strict=True):
        errors["smooth"].append(
            slab_flux(bands, np.full(100, 0.01), 400 + 1400 * shape, gases, 400.0) / wanted - 1
        )
    return {case: np.array(found) for case, found in errors.items()}


def rms_against_line_by_line(bands):
    """Over the emissivities of H2O and CO2 and the slabs. CO gives a flame little of its radiation."""
    emissivities = emissivity_errors(bands)
    errors = np.concatenate([emissivities["h2o"], emissivities["co2"], *slab_errors(bands).values()])
    return np.sqrt(np.mean(errors**2))


def against_radcal(bands):
    with tempfile.TemporaryDirectory() as folder:
        predict(GAS / "paths.csv", Path(folder, "out.nc"), bands)
        found = xr.load_dataset(Path(folder, "out.nc"))
    totals, spectra = (pd.read_csv(GAS / name, index_col=0) for name in ("totals.csv", "spectra.csv"))
    error = np.abs(found.total_intensity.sel(path=list(totals.index)).values / totals.iloc[:, 0].values - 1)
    difference = np.abs(found.spectral_intensity.sel(path=list(spectra.columns)).values.T - spectra.values)
    return error, np.trapezoid(difference, spectra.index, axis=0) / np.trapezoid(
        spectra, spectra.index, axis=0
    )


def show(label, errors):
    """Print and return the median, the 95th percentile and the worst."""
    found = np.percentile(np.abs(errors), [50, 95, 100])
    print(
        f"{label}, {errors.size} cases:", "median {:.2%}, 95th percentile {:.2%}, worst {:.2%}".format(*found)
    )
    return found


def figure(file):
    import matplotlib.pyplot as plt

    _, axes = plt.subplots(4, 2, figsize=(13, 11), sharex=True, layout="constrained")
    for path, axis in zip(peaked_paths(8, FLAME), axes.flat, strict=True):
        ours, theirs, _ = both_spectra(chosen_bands(), *path)
        axis.plot(reference()["WAVENUMBER"], theirs, "k", lw=2, alpha=0.35, label="the table")
        axis.plot(reference()["WAVENUMBER"], ours, lw=1, label="flamrad")
        axis.set(xlabel="wavenumber (cm⁻¹)", ylabel="W m⁻² sr⁻¹ per cm⁻¹", xlim=(0, 8000))
        axis.set_title(f"simulated: {path[0].sum():.2f} m, up to {path[1].max():.0f} K")
    axes[0, 0].legend()
    plt.savefig(file)


def main():
    default, radcal, met = chosen_bands(), chosen_bands("radcal"), []
    totals, areas = against_malkmus(default, 1000)
    met += [*(show("against the table, total", totals)[1:] <= (0.02, 0.04))]
    met += [show("against the table, area", areas)[0] < 0.05]
    for name, top in (FLAME | {"ch4": 0.1}).items():
        show(f"against the table, total of {name} alone", against_malkmus(default, 200, {name: top})[0])
    for bands in (default, radcal):
        medians = {
            name: show(f"{bands.name} against line-by-line, {name}", errors)[0]
            for name, errors in emissivity_errors(bands).items()
        }
        slabs, rms = slab_errors(bands), rms_against_line_by_line(bands)
        for case, errors in slabs.items():
            print(f"{bands.name} against line-by-line, slabs {case}:", *(f"{error:+.1%}" for error in errors))
        print(f"{bands.name}: {rms:.1%} rms against line-by-line, stated as {bands.uncertainty:.0%}")
        met.append(rms <= bands.uncertainty)
        if bands is default:
            met += [medians["h2o"] <= 0.03, medians["co2"] <= 0.03]
            met += [
                np.abs(slabs[case]).max() <= most
                for case, most in (("S1", 0.1), ("S2", 0.02), ("smooth", 0.06))
            ]
    for choice, most in (("radcal", (0.03, 0.06)), (GAS / "bands.csv", (0.01, 0.03))):
        (totals, areas), label = against_radcal(choice), f"{Path(choice).name} against RADCAL"
        met += [*(show(f"{label}, total", totals)[1:] <= most), show(f"{label}, area", areas)[0] <= 0.08]

    mean = 0.196, 1549.0, ATMOSPHERE, {"co2": 0.09, "h2o": 0.185}
    for label, limits in (("1-8 um", (1 / 8e-6, 1e6)), ("whole spectrum", (1.0, 1e8))):
        found = {
            bands.name: solve(Paths(*mean), bands.between(*limits)).band_intensity
            for bands in (default, radcal)
        }
        found["wide bands"] = wide_band_intensity(*mean, *limits)
        print(
            f"Grosshandler's mean conditions, {label}, W/cm2/sr:",
            *(f"{n} {i / 1e4:.3f}" for n, i in found.items()),
        )
    if len(sys.argv) > 1:
        figure(sys.argv[1])
    sys.exit(0 if all(met) else "A target is missed.")


if __name__ == "__main__":
    main()
