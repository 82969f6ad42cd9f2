"""`flamrad fit`: one K for each material, over many runs."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import xarray as xr

    from flamrad.archive.pooling.members import Member


def _notes(ds: "xr.Dataset", members: list["Member"]) -> Iterator[str]:
    import math

    from flamrad.dataset.access import texts, values
    from flamrad.dataset.verdict import assumed_uncertainties, inputs_without_uncertainty

    for material, density in zip(texts(ds, "material"), values(ds, "material_density"), strict=True):
        if math.isnan(density) and any(member.densities.get(material, 0) > 0 for member in members):
            yield f'The runs give "{material}" different densities. Check that it is one material.'
    if any(member.is_table for member in members):
        yield (
            "A table's points count in the two-layer K and k only. Their stated errors are taken as "
            "independent, so an error that they share, such as a calibration's, is not in the ±."
        )
    if not ds.attrs["draws"]:
        yield "The runs have no draws, so K has no ±. Reduce them again without --draws 0."
        return
    if any(member.has_particles and member.draws > ds.attrs["draws"] for member in members):
        yield f"The runs have different numbers of draws; the first {ds.attrs['draws']} of each were used."
    yield "± is one standard uncertainty."
    if assumed := assumed_uncertainties(ds):
        yield f"It counts a typical one for these inputs, which were given none: {', '.join(assumed)}."
    if exact := [name for name in inputs_without_uncertainty(ds) if name not in assumed]:
        yield f"It leaves out these, which one run or more took as exact: {', '.join(exact)}."


def fit(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Outputs of reduce, folders of them, or tables of points."),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="OUT.nc", help="The file to write. Without it, K is only printed."
        ),
    ] = None,
) -> None:
    """Fit each material's K over many runs, a table of points, or both.

    A table has the columns material, absorption_thickness (v·S0, in m unless its header gives a unit) and
    emittance_particles. It may add mean_temperature, a u_ column for each, name and exclude.

    It says so if the runs were reduced with unlike settings, bands or methods.

    Examples:
      flamrad fit processed -o pooled.nc
      flamrad fit points.csv
    """
    if output and output.suffix.lower() != ".nc":
        raise typer.BadParameter("end the file's name in .nc.", param_hint="-o")

    from flamrad.archive.pooling.fitting import fit_pool
    from flamrad.archive.pooling.members import read_members
    from flamrad.archive.pooling.side_by_side import counted
    from flamrad.dataset.departures import departure_lines
    from flamrad.dataset.verdict import headline
    from flamrad.errors import InputError
    from flamrad.formats.atomic import check_replaceable, write_atomically
    from flamrad.formats.netcdf import netcdf_bytes
    from flamrad.formats.output_kinds import POOL
    from flamrad.present.printout import fit_lines, warning_lines, wrapped

    if output:
        check_replaceable(output, POOL)
    members = read_members(files, spectra=False)
    ds = fit_pool(members, output or Path("pool.nc"))
    if not (ds["fit_points"] + ds["path_fit_points"]).values.any():
        raise InputError(
            "there is nothing to fit: no measurement has both εp and v·S0. Pool runs whose measurements "
            "state their particles and gas_only."
        )
    if output:
        write_atomically(output, netcdf_bytes(ds), POOL)
    lines = [f"{ds.sizes['measurement']} measurements from {counted(members)}: {headline(ds)}"]
    lines += [line for note in departure_lines(ds.attrs) for line in wrapped(note)]
    lines += [*fit_lines(ds), *warning_lines(ds), ""]
    lines += [line for note in _notes(ds, members) for line in wrapped(note)]
    last = f"Wrote {output}" if output else "Nothing was written. To keep the fit, add -o NAME.nc."
    typer.echo("\n".join([*lines, last]))
