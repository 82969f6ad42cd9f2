"""The options that say what the particles are. `predict`, `tabulate` and `cloud` share them."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flamrad.errors import InputError, located

if TYPE_CHECKING:
    from flamrad.clouds import Sizes
    from flamrad.modelling.particles import ParticleModel
    from flamrad.units.kinds import Kind

_DIAMETERS = (1e-10, 0.01)  # m: from an atom's to a pellet's; any other is a slip in the unit


class SpectralLaw(StrEnum):
    gray = "gray"
    dispersion = "dispersion"
    power = "power"


def _option(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


MaterialOption = Annotated[str | None, _option("--material", "NAME", "Which material, if FILE has several.")]
LawOption = Annotated[
    SpectralLaw | None,
    _option(
        "--law",
        "LAW",
        "How FILE's material absorbs: gray uses K, dispersion uses k/λ, and power the α/λ^β of its "
        "spectra. Default: gray.",
    ),
]
ParticlesOption = Annotated[
    str | None,
    _option(
        "--particles",
        "WHAT",
        'In place of FILE, for Mie theory: soot, coal, a refractive index such as "1.8,0.5", or a table of '
        "wavelength, n and k.",
    ),
]
DiameterOption = Annotated[
    str | None, _option("--diameter", "LENGTH", "The particles' count-median diameter.")
]
SpreadOption = Annotated[
    str | None,
    _option("--geometric-sd", "NUMBER", "The geometric standard deviation of their diameters. Default: 1."),
]
DensityOption = Annotated[
    str | None, _option("--density", "DENSITY", "The density of the solid, in place of any in FILE.")
]


def option_value(text: str, kind: "Kind", option: str, *, zero: bool = False) -> float:
    """A positive value in SI; with `zero`, one that is not negative."""
    from flamrad.units.arguments import not_negative, positive
    from flamrad.units.kinds import quantity
    from flamrad.units.values import parse_value

    with located(None, option):
        value, uncertainty = parse_value(text, kind)
        if uncertainty is not None:
            raise InputError("an uncertainty is not carried through here. Give the value alone.")
        return float((not_negative if zero else positive)(quantity(value, kind.unit), kind, "the value"))


def chosen_sizes(diameter: str | None, geometric_sd: str | None) -> tuple["Sizes | None", str]:
    """The distribution, and its description."""
    from flamrad.clouds import Sizes
    from flamrad.units.kinds import LENGTH, NUMBER, quantity

    if diameter is None:
        if geometric_sd:
            raise typer.BadParameter("--geometric-sd needs --diameter.")
        return None, ""
    median = option_value(diameter, LENGTH, "--diameter")
    if not _DIAMETERS[0] <= median <= _DIAMETERS[1]:
        raise InputError(
            "this is one particle's diameter, from 0.1 nm to 1 cm, and no size of a furnace. Check the unit.",
            place="--diameter",
        )
    spread = option_value(geometric_sd or "1", NUMBER, "--geometric-sd")
    with located(None, "--geometric-sd"):
        sizes = Sizes.log_normal(quantity(median, "m"), spread)
    spread_words = f" (count median; geometric deviation {spread:g})" if spread > 1 else ""
    return sizes, f"{median * 1e6:.4g} µm{spread_words}"


def chosen_particles(
    file: Path | None,
    *,
    material: str | None = None,
    law: SpectralLaw | None = None,
    particles: str | None = None,
    diameter: str | None = None,
    geometric_sd: str | None = None,
    density: str | None = None,
    chains: bool = False,
) -> "ParticleModel | None":
    """The material measured in `file`, or the stated `particles`; None if there is neither."""
    for message, found in {
        "give either FILE, for a measured material, or --particles.": file and particles is not None,
        "--material and --law go with FILE, the file that holds the fit.": not file and (material or law),
        "--diameter and --geometric-sd go with --particles.": particles is None
        and (diameter or geometric_sd),
        "--density needs FILE or --particles.": density and not file and particles is None,
    }.items():
        if found:
            raise typer.BadParameter(message)
    if file:
        from flamrad.modelling.measured_particles import measured_particles

        model: ParticleModel | None = measured_particles(file, material, law or SpectralLaw.gray)
    elif particles is not None:
        from flamrad.modelling.mie_particles import mie_particles

        sizes, size = chosen_sizes(diameter, geometric_sd)
        with located(None, "--particles"):
            model = mie_particles(particles, sizes, size, chains)
    else:
        return None
    if model is None:
        raise typer.BadParameter('these particles need a --diameter, as in "20 um".')
    if density is None:
        return model
    from flamrad.modelling.typed_values import parse_density

    with located(None, "--density"):
        return replace(model, density=parse_density(density))
