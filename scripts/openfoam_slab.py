"""Solve simulated slabs in OpenFOAM with the dictionary of `flamrad tabulate`, against flamrad's own flux.

    python scripts/openfoam_slab.py

It needs blockMesh and thermoFoam on the path, as from Debian's package openfoam (v1912). It fails unless
OpenFOAM's flux is that of the narrow bands within the error that the dictionary states, and that of the
dictionary's own bands, solved exactly, within the error of OpenFOAM's rays and cells.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pint import Quantity
from scipy.constants import Stefan_Boltzmann, atm, gas_constant
from scipy.special import expn

from flamrad.gas import predict_spectrum
from flamrad.physics.radiation.planck import band_intensity

CELLS = 400
OF_THE_MESH = 0.015  # the most that 128 rays and upwind differences on these cells should add
MOLAR_MASSES = {"CO2": 44.01, "H2O": 18.015, "CO": 28.01, "N2": 28.014, "soot": 1e6, "particles": 1e6}
DENSITY = 1800.0  # kg/m³, of soot and of the particles
FURNACE = "--gas|co2=0.03 to 0.14, h2o=0.05 to 0.22|--temperature|400 to 2000 K|--length|0.1 to 10 m"
BOILER = "--gas|co2=0.08 to 0.14, h2o=0.1 to 0.2|--temperature|800 to 1800 K|--length|1 to 5 m"
LADEN = (
    "--gas|co2=0.1, h2o=0.2, co=0.03|--temperature|800 to 1800 K|--length|0.5 to 2 m|--pressure|2 atm|"
    "--soot|0.2 ppm|--particles|soot|--density|1800 kg/m^3|--loading|0.4 g/m^3"
)


class Slab(NamedTuple):
    """Pairs are the values at the walls and in the middle. Soot and particles are volume fractions."""

    options: str
    thickness: float
    temperature: tuple[float, float]
    amounts: dict[str, tuple[float, float]]
    pressure: float = 1.0  # atm

    def across(self, pair):
        return pair[0] + (pair[1] - pair[0]) * np.sin(np.pi * (np.arange(CELLS) + 0.5) / CELLS) ** 2


SLABS = {
    "furnace, even gas": Slab(FURNACE, 1, (400, 1800), {"CO2": (0.1, 0.1), "H2O": (0.2, 0.2)}),
    "furnace, peaked gas": Slab(FURNACE, 3, (500, 1600), {"CO2": (0.03, 0.13), "H2O": (0.05, 0.2)}),
    "boiler": Slab(BOILER, 3, (800, 1700), {"CO2": (0.09, 0.13), "H2O": (0.11, 0.18)}),
    "soot, particles, CO, 2 atm": Slab(
        LADEN,
        1,
        (800, 1700),
        {
            "CO2": (0.1, 0.1),
            "H2O": (0.2, 0.2),
            "CO": (0.03, 0.03),
            "soot": (0, 1e-7),
            "particles": (1e-7, 2e-7),
        },
        pressure=2,
    ),
}

# Cyclic sides make the slab infinite. With empty ones, fvDOM would use only two rays.
MESH = """
vertices ((0 0 0) (1 0 0) (1 1e3 0) (0 1e3 0) (0 0 1e3) (1 0 1e3) (1 1e3 1e3) (0 1e3 1e3));
blocks (hex (0 1 2 3 4 5 6 7) (%d 1 1) simpleGrading (1 1 1));
boundary (
    near { type wall; faces ((0 4 7 3)); }
    far { type wall; faces ((1 2 6 5)); }
    side1 { type cyclic; neighbourPatch side2; faces ((0 1 5 4)); }
    side2 { type cyclic; neighbourPatch side1; faces ((3 7 6 2)); }
    side3 { type cyclic; neighbourPatch side4; faces ((0 3 2 1)); }
    side4 { type cyclic; neighbourPatch side3; faces ((4 5 6 7)); }
);
scale %g;
"""
DICTIONARIES = {
    "system/controlDict": "startFrom startTime; startTime 0; stopAt endTime; endTime 2; deltaT 1; "
    "writeControl timeStep; writeInterval 2; writePrecision 9;",
    "system/fvSchemes": "ddtSchemes { default steadyState; } gradSchemes { default Gauss linear; } "
    "divSchemes { default Gauss upwind; } laplacianSchemes { default Gauss linear corrected; } "
    "interpolationSchemes { default linear; } snGradSchemes { default corrected; }",
    # No iteration of the enthalpy keeps the temperature as it is given.
    "system/fvSolution": "solvers { h { solver smoothSolver; smoother GaussSeidel; maxIter 0; "
    "tolerance 1e30; } Ii { solver PBiCGStab; preconditioner DILU; tolerance 1e-10; relTol 0; } } SIMPLE {}",
    "constant/turbulenceProperties": "simulationType laminar;",
    "constant/boundaryRadiationProperties": '"(near|far)" { type opaqueDiffusive; '
    "wallAbsorptionEmissionModel { type multiBandAbsorption; absorptivity (1 1 1 1 1); "
    "emissivity (1 1 1 1 1); } }",
    "constant/thermophysicalProperties": "thermoType { type heRhoThermo; mixture multiComponentMixture; "
    "transport const; thermo hConst; equationOfState perfectGas; specie specie; energy sensibleEnthalpy; } "
    f"species ({' '.join(MOLAR_MASSES)}); inertSpecie N2;"
    + "".join(
        f"\n{name} {{ specie {{ molWeight {mass}; }} thermodynamics {{ Cp 1000; Hf 0; }} "
        "transport { mu 1e-5; Pr 1; } }"
        for name, mass in MOLAR_MASSES.items()
    ),
}


def write(case, name, text, kind="dictionary"):
    file = case / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {file.name}; }}\n{text}\n")


def write_field(case, name, dimensions, values, wall="type zeroGradient;", kind="volScalarField"):
    inside = (
        f"nonuniform List<scalar> ({' '.join(map(str, values))})" if np.ndim(values) else f"uniform {values}"
    )
    edges = f'"(near|far)" {{ {wall} }} "side." {{ type cyclic; }}'
    text = f"dimensions [{dimensions} 0 0];\ninternalField {inside};\nboundaryField {{ {edges} }}"
    write(case, f"0/{name}", text, kind)


def moles(slab):
    """Each species' mole fraction. A solid's follows from its mass per volume."""
    found = {name: slab.across(slab.amounts.get(name, (0, 0))) for name in MOLAR_MASSES}
    kilomoles = slab.pressure * atm / (1e3 * gas_constant * slab.across(slab.temperature))
    for name in ("soot", "particles"):
        found[name] = found[name] * DENSITY / MOLAR_MASSES[name] / kilomoles
    return found | {"N2": 1 - sum(found.values())}


def openfoam_flux(slab, case):
    """The net flux on the near wall, which is as hot as the gas beside it."""
    for name, text in (DICTIONARIES | {"system/blockMeshDict": MESH % (CELLS, slab.thickness)}).items():
        write(case, name, text)
    masses = {name: share * MOLAR_MASSES[name] for name, share in moles(slab).items()}
    for name, mass in masses.items():
        write_field(case, name, "0 0 0 0 0", mass / sum(masses.values()))
    write_field(case, "Ydefault", "0 0 0 0 0", 0)
    wall = f"type fixedValue; value uniform {slab.temperature[0]};"
    write_field(case, "T", "0 0 0 1 0", slab.across(slab.temperature), wall)
    write_field(case, "p", "1 -1 -2 0 0", slab.pressure * atm)
    write_field(case, "U", "0 1 -1 0 0", "(0 0 0)", kind="volVectorField")
    write_field(case, "IDefault", "1 0 -3 0 0", 0, "type wideBandDiffusiveRadiation; value uniform 0;")
    debian = {"WM_PROJECT_DIR": "/usr/share/openfoam", "FOAM_ETC": "/usr/share/openfoam/etc"}
    for program in ("blockMesh", "thermoFoam"):
        done = subprocess.run(
            [program], cwd=case, env=debian | dict(os.environ), capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{program} failed:\n{done.stdout[-1000:]}{done.stderr}")
    return float(re.search(r"near\s*{[^}]*uniform\s+(\S+);", (case / "2/qr").read_text())[1])


def dictionary_flux(slab, text):
    """The same from the dictionary's own numbers, with exponential integrals in place of rays."""
    temperature, fractions, flux = slab.across(slab.temperature), moles(slab), 0.0
    for band in text.split("bandLimits")[1:]:
        limits = map(float, re.search(r"\((.*?)\)", band)[1].split())
        absorption = sum(
            slab.pressure
            * fractions[name]
            * np.polyval(np.array(terms.split(), float)[::-1], 1 / temperature)
            for name, terms in re.findall(r"(\w+)\s*{[^{}]*hiTcoeffs\s*\((.*?)\)", band)
        )
        passed = 2 * expn(3, np.cumsum(absorption) * slab.thickness / CELLS)
        black = np.pi * band_intensity(*limits, np.append(temperature, slab.temperature[0]))
        flux += -np.diff(passed, prepend=1) @ (black[:-1] - black[-1])
    return flux


def narrow_band_flux(slab):
    """The net flux, and the part of what arrives that the slab itself emits. Its particles are soot too."""
    points, weights = np.polynomial.legendre.leggauss(12)
    cosines, amounts = (points + 1) / 2, {name: slab.across(pair) for name, pair in slab.amounts.items()}
    soot = amounts.pop("soot", 0) + amounts.pop("particles", 0)
    arriving, emitted = (
        np.pi
        * (weights * cosines)
        @ predict_spectrum(
            Quantity(slab.thickness / CELLS / cosines[:, None], "m"),
            Quantity(slab.across(slab.temperature), "K"),
            {name.lower(): values for name, values in amounts.items()},
            pressure=Quantity(slab.pressure, "atm"),
            soot=soot,
            wall_temperature=Quantity(wall, "K"),
        ).total_intensity.m
        for wall in (slab.temperature[0], 0)
    )
    return arriving - Stefan_Boltzmann * slab.temperature[0] ** 4, emitted


def main():
    if not shutil.which("thermoFoam"):
        sys.exit("OpenFOAM is not on the path. On Debian: apt-get install openfoam")
    missed, texts = False, {}
    for name, slab in SLABS.items():
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "constant/radiationProperties")
            if slab.options not in texts:
                command = [sys.executable, "-m", "flamrad", "tabulate", *slab.options.split("|"), "-o", file]
                subprocess.run(command, check=True)
                texts[slab.options] = file.read_text("utf-8")
            file.parent.mkdir(exist_ok=True)
            file.write_text(texts[slab.options], "utf-8")
            found = openfoam_flux(slab, Path(folder))
        stated = float(re.search(r"slabs is within ([\d.]+)%", texts[slab.options])[1]) / 100
        exact, (wanted, emitted) = dictionary_flux(slab, texts[slab.options]), narrow_band_flux(slab)
        print(
            f"== {name}: OpenFOAM gives {found:.0f} W/m², {found / exact - 1:+.1%} from its dictionary "
            f"solved exactly, and {found / wanted - 1:+.1%} from the narrow bands' {wanted:.0f} W/m².",
            flush=True,
        )
        missed |= abs(found / exact - 1) > OF_THE_MESH or abs(found - wanted) > stated * emitted
    sys.exit("A flux is further out than stated." if missed else 0)


if __name__ == "__main__":
    main()
