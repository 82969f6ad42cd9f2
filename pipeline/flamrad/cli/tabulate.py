"""`flamrad tabulate`: gas and particles in one table, for a CFD or zone model."""

from pathlib import Path
from typing import Annotated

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
from flamrad.cli.predict import BandsOption, printable
from flamrad.cli.terminal import progress_bar

_OPENFOAM = "radiationProperties"


def _output_form(output: Path) -> str:
    if output.suffix.lower() in (".json", ".npz", ".h"):
        return output.suffix.lower()
    if _OPENFOAM not in output.name:
        raise typer.BadParameter(
            "end its name in .json or .npz for a table, or in .h for a C header. "
            f"For OpenFOAM, name it {_OPENFOAM}.",
            param_hint="-o",
        )
    return _OPENFOAM


def tabulate(
    source: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="A reduced .nc file or its JSON export. Omit it for gas alone."
        ),
    ] = None,
    *,
    gas: Annotated[
        list[str],
        typer.Option(
            metavar="LIST",
            help='Mole fractions, as in "co2=0.1, h2o=0.2", or their ranges over a furnace, as in '
            '"co2=0.02 to 0.15, h2o=0.04 to 0.25".',
        ),
    ],
    temperature: Annotated[str, typer.Option(metavar="RANGE", help='As in "800 to 2000 K".')],
    length: Annotated[
        str, typer.Option(metavar="RANGE", help='Of whole paths, and not of cells, as in "0.1 to 10 m".')
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help=f"A table (.json or .npz), a C header (.h), or OpenFOAM's {_OPENFOAM}.",
        ),
    ],
    soot: Annotated[
        str | None,
        typer.Option(
            metavar="FRACTION",
            help='The most soot by volume, as in "2 ppm", or 0 for none. Default: 10 ppm for '
            "ranges of composition, and none for one composition or for OpenFOAM.",
        ),
    ] = None,
    loading: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help='Per volume of hot gas, as in "0, 5, 20 g/m^3"; or volume fractions. The gray gases hold up '
            "to the highest.",
            rich_help_panel="Particles",
        ),
    ] = None,
    material: MaterialOption = None,
    law: LawOption = None,
    particles: ParticlesOption = None,
    diameter: DiameterOption = None,
    geometric_sd: SpreadOption = None,
    density: DensityOption = None,
    pressure: Annotated[str, typer.Option("--pressure", metavar="PRESSURE", help="Absolute.")] = "1 atm",
    edges: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help='Of a table\'s bands, as in "2.4, 3.2, 4.1, 5 um". Default: 12 bands.'
        ),
    ] = None,
    bands: BandsOption = None,
) -> None:
    """Tabulate gas, soot and particles for a CFD or zone model.

    Every output holds gray gases. A table also holds band coefficients over the whole spectrum.

    Examples:
        flamrad tabulate --gas "co2=0.02 to 0.15, h2o=0.04 to 0.25" --temperature "400 to 2000 K"
            --length "0.1 to 10 m" -o furnace.h
        flamrad tabulate processed/simulated-pyrometer.nc --material ash --gas "co2=0.1, h2o=0.2"
            --loading "0, 5, 20 g/m^3" --temperature "800 to 2000 K" --length "0.1 to 10 m" -o ash.json
    """
    import numpy as np

    from flamrad.errors import Problems
    from flamrad.formats.atomic import check_replaceable, write_atomically
    from flamrad.formats.bands import chosen_bands
    from flamrad.formats.output_kinds import GAS_TABLE
    from flamrad.modelling import typed_values
    from flamrad.modelling.tabulation.band_means import EDGES
    from flamrad.modelling.tabulation.c_header import c_header
    from flamrad.modelling.tabulation.entries import table_file
    from flamrad.modelling.tabulation.mixture import Mixture
    from flamrad.modelling.tabulation.openfoam import radiation_properties
    from flamrad.present.export.band_emittances import parse_edges
    from flamrad.units.kinds import LENGTH, TEMPERATURE

    form, laden = _output_form(output), source is not None or particles is not None
    for message, found in {
        "--gas is given more than once. Put all gases in one, and a composition that changes as ranges: "
        '"co2=0.02 to 0.15, h2o=0.04 to 0.25".': len(gas) > 1,
        "--loading needs FILE, which holds the material, or --particles.": loading and not laden,
        'a material needs --loading, as in "0, 5, 20 g/m^3".': laden and not loading,
        "--edges goes with a .json or .npz table: no other output has such bands.": edges
        and form in (".h", _OPENFOAM),
    }.items():
        if found:
            raise typer.BadParameter(message)
    check_replaceable(output, GAS_TABLE)
    model = chosen_particles(
        source,
        material=material,
        law=law,
        particles=particles,
        diameter=diameter,
        geometric_sd=geometric_sd,
        density=density,
    )

    problems = Problems()
    with problems.gather(None, "--gas"):
        gases = typed_values.parse_gas(gas[0])
    with problems.gather(None, "--pressure"):
        pascals = typed_values.parse_pressure(pressure)
    with problems.gather(None, "--soot"):
        most_soot = None if soot is None else typed_values.parse_soot(soot)
    with problems.gather(None, "--loading"):
        fractions = typed_values.parse_loadings(loading or [], model.density) if model else np.zeros(1)
    with problems.gather(None, "--temperature"):
        temperatures = typed_values.parse_range(temperature, TEMPERATURE, "temperature")
    with problems.gather(None, "--length"):
        lengths = typed_values.parse_range(length, LENGTH, "length")
    with problems.gather(None, "--edges"):
        limits = EDGES if edges is None else parse_edges(edges)
    problems.raise_any()

    mixture = Mixture(chosen_bands(bands), gases, pascals, temperatures, lengths, most_soot, model, fractions)
    with progress_bar() as progress:
        if form == ".h":
            tabulated = c_header(mixture, progress)
        elif form == _OPENFOAM:
            tabulated = radiation_properties(mixture, progress)
        else:
            tabulated = table_file(mixture, limits, form, progress)
    write_atomically(output, tabulated.content, GAS_TABLE)
    for line in tabulated.lines:
        typer.echo(printable(line))
    for text in model.warnings if model else ():
        typer.echo(printable(f"warning: {text}"), err=True)
    typer.echo(f"Wrote {output}")
