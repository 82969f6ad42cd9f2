"""flamrad predict: the forward model."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flamrad.cli.particle_options import (
    DensityOption,
    DiameterOption,
    LawOption,
    MaterialOption,
    ParticlesOption,
    SpreadOption,
    chosen_particles,
)

if TYPE_CHECKING:
    from flamrad.modelling.job import Summary
    from flamrad.modelling.particles import ParticleModel

_COLUMNS = {
    "total_intensity": ("intensity", "W/m2/sr"),
    "emissivity": ("emissivity", ""),
    "planck_mean_absorption": ("Planck mean", "1/m"),
    "path_mean_absorption": ("path mean", "1/m"),
    "particle_scattering": ("scattering", "1/m"),
    "particle_asymmetry": ("asymmetry", ""),
}

# `flamrad tabulate` has this option too.
BandsOption = Annotated[
    str | None,
    typer.Option(
        "--bands",
        metavar="MODEL",
        help='The gas model: "default", "radcal", or a file of band parameters.',
    ),
]


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def _reasons(summary: "Summary", particles: "ParticleModel | None") -> dict[str, str]:
    """What each flag is for."""
    reasons = {
        "temperature_outside_range": "a segment outside the temperatures of its gases' band parameters "
        "(at most {:g}-{:g} K, and 300-1000 K for fuels other than methane and methanol)".format(
            *summary.model.temperature_range
        ),
        "pressure_outside_range": "a segment outside 0.5-6 atm",
        "band_outside_range": "a band that reaches beyond the band parameters, where gases count as clear",
        "scattering_left_out": "particles that scatter strongly. The intensity counts their absorption only; "
        "flamrad cloud shows what scattering does to a slab of them",
        "beyond_optical_constants": "a temperature at which over 5 % of the radiation lies beyond the table "
        "of n and k, where its end values are used",
    }
    if particles and (origin := particles.measured):
        measured = "outside the {:.4g} to {:.4g} {} over which K was measured"
        reasons |= {
            "loading_not_measured": "a volume fraction times length "
            + measured.format(*origin.thickness_range, "m"),
            "temperature_not_measured": "a mean temperature "
            + measured.format(*origin.temperature_range, "K"),
        }
    return reasons


def _show_table(summary: "Summary") -> None:
    names = [printable(name)[:24] for name, _ in summary.first]
    columns = {key: heading for key, heading in _COLUMNS.items() if key in summary.first[0][1]}
    width = max(len("path"), *map(len, names))
    for label, line in (("path", 0), ("", 1)):
        typer.echo(label.ljust(width) + "".join(f"{heading[line]:>13}" for heading in columns.values()))
    for name, (_, values) in zip(names, summary.first, strict=True):
        numbers = "".join(f"{values[key]:13.{6 if key == 'total_intensity' else 4}g}" for key in columns)
        typer.echo(name.ljust(width) + numbers + ("  flagged" if values["flags"] else ""))
    if summary.count > len(names):
        typer.echo(f"... and {summary.count - len(names):,} more")
    if any(math.isnan(values["path_mean_absorption"]) for _, values in summary.first):
        typer.echo("nan: the path is opaque, or too uneven for a gray gas at its mean temperature to match.")


def _show(summary: "Summary", particles: "ParticleModel | None") -> None:
    _show_table(summary)
    model = summary.model
    typer.echo(printable(f"Gas model: {model.name}"))
    for line in particles.lines() if particles else ():
        typer.echo(printable(line))
    if summary.restricted:
        typer.echo(
            f"Gases radiate only from {model.lower / 100:g} to {model.upper / 100:g} cm-1, as &BAND asks."
        )
    for note in dict.fromkeys(summary.notes):
        typer.echo(printable(f"warning: {note}"), err=True)
    for flag, count in summary.flagged.items():
        reason = _reasons(summary, particles)[flag]
        typer.echo(f"warning: {count:,} of {summary.count:,} paths flagged for {reason}.", err=True)
    files = " and ".join(map(str, summary.written))
    typer.echo(f"Wrote {summary.count:,} path{'s' * (summary.count != 1)} to {files}")


def predict(
    paths: Annotated[
        Path, typer.Argument(metavar="PATHS", help="A table with a row per segment, or a RADCAL.IN.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUT", help="The file to write: CSV if it ends in .csv, else netCDF."
        ),
    ],
    bands: BandsOption = None,
    materials: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A reduced .nc file or its JSON export, for a table with a loading."
        ),
    ] = None,
    material: MaterialOption = None,
    law: LawOption = None,
    particles: ParticlesOption = None,
    diameter: DiameterOption = None,
    geometric_sd: SpreadOption = None,
    density: DensityOption = None,
    spectra: Annotated[bool, typer.Option(help="Keep the spectra as well as the totals.")] = True,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes. Default: one per core, up to 4.")
    ] = None,
) -> None:
    """Predict the radiation along lines of sight.

    Each is a row of uniform segments, with their temperatures, gases and particles. With a column
    "temperature_rms (K)", the results are means over the fluctuations.

    Examples:
        flamrad predict examples/paths.csv -o predicted.nc
        flamrad predict examples/dusty-paths.csv --materials processed/simulated-pyrometer.nc
            --material ash -o dusty.csv
        flamrad predict examples/dusty-paths.csv --particles coal --density "1300 kg/m^3" -o coal.csv
    """
    from flamrad.modelling import job

    model = chosen_particles(
        materials,
        material=material,
        law=law,
        particles=particles,
        diameter=diameter,
        geometric_sd=geometric_sd,
        density=density,
    )
    jobs = jobs or min(os.cpu_count() or 1, 4)
    _show(job.predict(paths, output, bands, model, spectra=spectra, jobs=jobs), model)
