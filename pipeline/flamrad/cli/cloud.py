"""`flamrad cloud`: carry a fitted material, or stated particles, to a furnace."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from flamrad.cli.particle_options import (
    DensityOption,
    DiameterOption,
    LawOption,
    MaterialOption,
    ParticlesOption,
    SpreadOption,
)


class Shape(StrEnum):
    spheres = "spheres"
    chains = "chains"


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def cloud(
    source: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A reduced or pooled .nc file, or its JSON export."),
    ] = None,
    *,
    size: Annotated[
        list[str],
        _option("LENGTH", "The diameter of a spherical furnace. For another shape, give 6·volume/wall area."),
    ],
    temperature: Annotated[
        list[str], _option("TEMPERATURE", 'The temperature of the particles, such as "1500 K".')
    ],
    loading: Annotated[
        list[str] | None,
        _option("DENSITY", 'The mass of particles per volume of hot gas, such as "20 g/m^3".'),
    ] = None,
    volume_fraction: Annotated[
        list[str] | None,
        _option("NUMBER", "The volume of particles per volume of hot gas, in place of --loading."),
    ] = None,
    density: DensityOption = None,
    material: MaterialOption = None,
    law: LawOption = None,
    particles: ParticlesOption = None,
    diameter: DiameterOption = None,
    geometric_sd: SpreadOption = None,
    shape: Annotated[Shape | None, typer.Option(help="Their shape. Default: spheres.")] = None,
    albedo: Annotated[
        str | None,
        _option("NUMBER", "Let FILE's material scatter this share of what it takes from a beam."),
    ] = None,
    asymmetry: Annotated[
        str | None,
        _option("NUMBER", "With --albedo, the mean cosine of the scattering angle. Default: 0."),
    ] = None,
    wall_temperature: Annotated[
        str | None,
        _option("TEMPERATURE", "The walls' temperature. With it, the particles' cooling is given too."),
    ] = None,
    wall_emissivity: Annotated[str | None, _option("NUMBER", "The walls' emissivity. Default: 1.")] = None,
    heat_capacity: Annotated[
        str | None,
        _option("VALUE", 'The solid\'s, such as "1.5 kJ/kg/K". With it, the cooling is given in K/s too.'),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="OUT", help="Also write a .csv table, or a .png, .svg or .pdf plot."
        ),
    ] = None,
) -> None:
    """Predict the radiation of a cloud of particles in a furnace.

    It gives the emissivity, what scattering does to it, the mean coefficients and the particles' cooling.
    The particles are either a material fitted in FILE, or those that --particles describes. Repeat --size,
    --temperature and --loading or --volume-fraction to get every combination.

    Examples:
      flamrad cloud processed/simulated-pyrometer.nc --material coal --size "3 m" \\
        --temperature "1400 K" --loading "20 g/m^3"
      flamrad cloud --particles soot --size "3 m" --temperature "1500 K" \\
        --volume-fraction 1e-7
    """
    from flamrad.cli.cloud_request import Request, requested_cases
    from flamrad.modelling import furnace_output

    if output and output.suffix.lower() not in furnace_output.SUFFIXES:
        raise typer.BadParameter(f"end its name in {', '.join(furnace_output.SUFFIXES)}.", param_hint="-o")
    request = Request(
        source=source,
        size=size,
        temperature=temperature,
        loading=loading or [],
        volume_fraction=volume_fraction or [],
        density=density,
        material=material,
        law=law,
        particles=particles,
        diameter=diameter,
        geometric_sd=geometric_sd,
        shape=shape,
        albedo=albedo,
        asymmetry=asymmetry,
        wall_temperature=wall_temperature,
        wall_emissivity=wall_emissivity,
        heat_capacity=heat_capacity,
    )
    cases = requested_cases(request)
    typer.echo(furnace_output.as_text(cases))
    for warning in cases.warnings:
        typer.echo(f"warning: {furnace_output.printable(warning)}", err=True)
    if output:
        furnace_output.write(cases, output)
        typer.echo(f"Wrote {output}")
