"""Hold the C header of `flamrad tabulate` to the reference narrow-band solver, and fail if it misses.

    python scripts/gray_gas_accuracy.py [FUEL...]

The paths and slabs are simulated. They are drawn here, with shapes, meshes and angles that the fit does not
use. It needs a C compiler, and the reference data in ../shared.
"""

import ctypes
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from scipy.constants import Stefan_Boltzmann
from scipy.special import expn

from flamrad.physics.particles.soot import soot_absorption

MALKMUS = Path(__file__).resolve().parents[2] / "shared/reference/gas/malkmus.py"
FUELS = {  # the ranges of CO2 and H2O
    "air": ((0.03, 0.14), (0.05, 0.22)),
    "oxy-fuel": ((0.3, 0.85), (0.1, 0.4)),
    "hydrogen": ((0, 0), (0.05, 0.35)),
}
RANGES = ("--temperature", "400 to 2000 K", "--length", "0.1 to 10 m")
TARGETS = 0.03, 0.05  # in emissivity and in wall flux
STRICT = ("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic")
CELLS = 40


def compiled(header):
    """The header as a library."""
    library = header.with_suffix(".so")
    options = "-shared", "-fPIC", "-DFLAMRAD_LINKAGE=extern", "-x", "c"
    subprocess.run([*STRICT, *options, header, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def gray_gases(header):
    """A function of arrays of the header's five arguments, giving absorption and weight on (..., gas)."""
    function = compiled(header).flamrad_gray_gases
    function.argtypes = [ctypes.c_double] * 5 + [ctypes.c_void_p] * 2
    count = int(header.read_text("utf-8").partition("\n#define FLAMRAD_GASES ")[2].split()[0])

    def at(temperature, co2, h2o, soot=0.0, loading=0.0):
        cells = np.broadcast(temperature, co2, h2o, soot, loading)
        found = np.empty((cells.size, 2, count))
        for cell, (absorption, weight) in zip(cells, found, strict=True):
            function(*cell, absorption.ctypes.data, weight.ctypes.data)
        return found[:, 0].reshape(*cells.shape, count), found[:, 1].reshape(*cells.shape, count)

    return at


@cache
def reference():
    return runpy.run_path(str(MALKMUS))


def narrow_intensity(length, temperature, co2, h2o, soot, wall=0.0):
    """Net of the wall's own. The reference has no soot, so flamrad's spectrum of it is added."""
    solver = reference()
    depth = solver["optical_depth"](length, temperature, co2=co2, h2o=h2o)
    passed = np.exp(-depth - np.outer(np.cumsum(soot * length), soot_absorption(0.01 / solver["WAVENUMBER"])))
    source = solver["planck"](temperature) - (solver["planck"](wall) if wall else 0)
    return solver["STEP"] * np.sum(-np.diff(passed, axis=0, prepend=1) * source)


def gray_flux(gases, length, temperature, co2, h2o, soot, wall):
    """The net flux on the near wall, with the exact exponential integral."""
    absorption, weight = gases(temperature, co2, h2o, soot)
    passed = 2 * expn(3, np.cumsum(absorption * length[:, None], axis=0))
    emitted = np.sum(-np.diff(passed, axis=0, prepend=1) * weight * temperature[:, None] ** 4)
    of_wall = gases(wall, co2[-1], h2o[-1])[1] @ passed[-1] - 1
    return Stefan_Boltzmann * (emitted + of_wall * wall**4)


def narrow_flux(length, *state):
    points, weights = np.polynomial.legendre.leggauss(8)
    cosines = (points + 1) / 2
    return np.pi * (weights * cosines) @ [narrow_intensity(length / cosine, *state) for cosine in cosines]


def composition(rng, co2, h2o, sooty):
    """A third of the values lie at an end of their range."""
    gases = [np.interp(rng.uniform(-0.25, 1.25), [0, 1], limits) for limits in (co2, h2o)]
    return np.array([min(gases[0], 1 - gases[1]), gases[1], sooty * 10 ** rng.uniform(-8, -5)])


def emissivity_errors(gases, fuel, count, sooty=False, seed=1977):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        hot, long = np.clip(rng.uniform(-0.1, 1.1, (2, 1)), 0, 1)
        temperature, length, amounts = 400 + 1600 * hot, 0.1 * 100**long, composition(rng, *fuel, sooty)
        [absorption], [weight] = gases(temperature, *amounts)
        found = weight @ -np.expm1(-absorption * length) * Stefan_Boltzmann / np.pi * temperature[0] ** 4
        yield found / narrow_intensity(length, temperature, *amounts) - 1


def flux_errors(gases, fuel, count, sooty=False, seed=1978):
    """Between walls at 0 or 400 K. In every other slab the composition peaks with the temperature."""
    rng = np.random.default_rng(seed)
    across = (np.arange(CELLS) + 0.5) / CELLS
    for number in range(count):
        bell = np.exp(-(((across - rng.uniform(0.35, 0.65)) / rng.uniform(0.15, 0.35)) ** 2))
        shapes = np.sin(np.pi * across) ** 2, 4 * across * (1 - across), 1 - np.abs(2 * across - 1), bell
        shape, edge = shapes[rng.integers(len(shapes))], rng.choice([400, rng.uniform(400, 900)])
        peak = composition(rng, *fuel, sooty)
        lean = np.array([fuel[0][0], fuel[1][0], 0]) if number % 2 else peak
        slab = (
            np.full(CELLS, 0.1 * 100 ** rng.uniform() / CELLS),
            edge + (rng.uniform(1000, 2000) - edge) * shape,
            *(lean[:, None] + np.outer(peak - lean, shape)),
            rng.choice([0.0, 400.0]),
        )
        yield gray_flux(gases, *slab) / narrow_flux(*slab) - 1


def gas_option(fuel):
    return "co2={} to {}, h2o={} to {}".format(*fuel[0], *fuel[1])


def main():
    missed = False
    for name in sys.argv[1:] or FUELS:
        with tempfile.TemporaryDirectory() as folder:
            header, fuel = Path(folder, "gases.h"), FUELS[name]
            print(f"\n{name}", flush=True)
            command = "-m", "flamrad", "tabulate", "--gas", gas_option(fuel), *RANGES, "-o", header
            subprocess.run([sys.executable, *command], check=True)
            gases = gray_gases(header)
        for sooty in (False, True):
            paths = np.abs(list(emissivity_errors(gases, fuel, 1000, sooty))).max()
            slabs = np.abs(list(flux_errors(gases, fuel, 200, sooty))).max()
            print(
                f"Against the reference, {'with' if sooty else 'without'} soot: at worst {paths:.1%} in the "
                f"emissivity of 1000 paths, and {slabs:.1%} in the wall flux of 200 slabs."
            )
            missed |= paths > TARGETS[0] or slabs > TARGETS[1]
    sys.exit("A target is missed." if missed else 0)


if __name__ == "__main__":
    main()
