"""`flamrad cloud`: carry a fitted material, or stated particles, to a furnace."""

import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from flamrad.errors import InputError, RangeWarning


class Law(StrEnum):
    gray = "gray"
    dispersion = "dispersion"


class Shape(StrEnum):
    spheres = "spheres"
    chains = "chains"


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def cloud(
    source: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A reduced or pooled .nc file, or its JSON export."),
    ] = None,
    *,
    size: Annotated[
        list[str],
        _option("LENGTH", "Diameter of the furnace as a sphere; for another shape, 6·volume/wall area."),
    ],
    temperature: Annotated[list[str], _option("TEMPERATURE", 'Of the particles, as in "1500 K".')],
    loading: Annotated[
        list[str] | None, _option("DENSITY", 'Mass per volume of hot gas: "20 g/m^3".')
    ] = None,
    volume_fraction: Annotated[list[str] | None, _option("NUMBER", "In place of --loading.")] = None,
    density: Annotated[str | None, _option("DENSITY", "Of the particles; FILE may give it.")] = None,
    material: Annotated[str | None, _option("NAME", "Which material of FILE.")] = None,
    law: Annotated[
        Law | None, typer.Option(help="For FILE: gray uses K (default), dispersion uses k·v/λ.")
    ] = None,
    particles: Annotated[
        str | None,
        _option("WHAT", 'In place of FILE: "soot", "coal", "N,K", or a table of wavelength, n and k.'),
    ] = None,
    diameter: Annotated[str | None, _option("LENGTH", "Count-median diameter of the particles.")] = None,
    geometric_sd: Annotated[str | None, _option("NUMBER", "Of a log-normal diameter. Default: 1.")] = None,
    shape: Annotated[Shape | None, typer.Option(help="Of stated particles. Default: spheres.")] = None,
    wall_temperature: Annotated[str | None, _option("TEMPERATURE", "Adds the particles' cooling.")] = None,
    wall_emissivity: Annotated[str | None, _option("NUMBER", "Default: 1.")] = None,
    heat_capacity: Annotated[str | None, _option("VALUE", 'Adds cooling in K/s: "1.5 kJ/kg/K".')] = None,
    output: Annotated[
        Path | None, _option("OUT", "A .csv table, or a .png, .svg or .pdf plot.", "-o", "--output")
    ] = None,
) -> None:
    """Emissivity, mean coefficients and particle cooling of a cloud that fills a furnace.

    Repeat --size, --temperature and --loading or --volume-fraction to get every combination.
    """
    from flamrad.cli.cloud_request import Request, build_survey
    from flamrad.clouds import survey_output

    if output and output.suffix.lower() not in survey_output.SUFFIXES:
        raise typer.BadParameter(f"end its name in {', '.join(survey_output.SUFFIXES)}.", param_hint="-o")
    if output and particles and output.is_file() and Path(particles).is_file() and output.samefile(particles):
        raise InputError("this is the table of optical constants. Give -o another name.", output)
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
        wall_temperature=wall_temperature,
        wall_emissivity=wall_emissivity,
        heat_capacity=heat_capacity,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RangeWarning)
        survey = build_survey(request)
    survey.warnings += dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, RangeWarning))
    typer.echo(survey_output.as_text(survey))
    for warning in survey.warnings:
        typer.echo(f"warning: {survey_output.printable(warning)}", err=True)
    if output:
        survey_output.write(survey, output)
        typer.echo(f"Wrote {output}")
