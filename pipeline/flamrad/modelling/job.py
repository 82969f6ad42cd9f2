"""Read, solve and write, with only a few batches in memory at once."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from flamrad.errors import located
from flamrad.formats.atomic import check_replaceable
from flamrad.formats.bands import chosen_bands, table_file
from flamrad.formats.output_kinds import PREDICTED_TABLE, PREDICTION
from flamrad.formats.path_files import Batch, LikePaths, check_distinct, read_paths
from flamrad.formats.radcal import RadcalCase
from flamrad.modelling import csv_output, netcdf_output
from flamrad.modelling.inputs import cited
from flamrad.modelling.particles import ParticleModel
from flamrad.modelling.workers import BatchSettings, solve_batches
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Bands
from flamrad.physics.gas.path_results import FLAGS
from flamrad.version import __version__

SHOWN = 20
_WORTH_WORKERS = 500_000  # bytes of input


@dataclass
class Summary:
    """For the terminal: the first `SHOWN` paths' results, and how many paths have each flag."""

    model: Bands
    restricted: bool
    written: list[Path]
    notes: list[str]
    count: int = 0
    first: list[tuple[str, dict[str, float]]] = field(default_factory=list)
    flagged: Counter[str] = field(default_factory=Counter)

    def add(self, names: Array, values: dict[str, Array]) -> None:
        self.count += names.size
        for at, name in enumerate(names[: SHOWN - len(self.first)]):
            self.first.append((name.decode(), {k: float(v[at]) for k, v in values.items() if v.ndim == 1}))
        self.flagged += Counter(
            {name: np.count_nonzero(values["flags"] & bit) for name, bit in FLAGS.items()}
        )


def predict(
    source: Path,
    output: Path,
    bands: str | Path | None = None,
    particles: ParticleModel | None = None,
    *,
    spectra: bool = True,
    jobs: int = 1,
) -> Summary:
    """Write the spectra of the paths in a table or a RADCAL.IN, as netCDF or, if so named, as CSV."""
    as_csv = output.suffix.lower() == ".csv"
    targets = [output, csv_output.spectra_file(output)] if as_csv and spectra else [output]
    for target in targets:
        check_replaceable(target, PREDICTED_TABLE if as_csv else PREDICTION)
    whole = model = chosen_bands(bands)
    notes = list(particles.warnings) if particles else []
    if as_csv and not spectra and (older := csv_output.spectra_file(output)).exists():
        notes.append(f"{older} is not from this prediction. Remove it, or leave out --no-spectra.")
    content, title, flags = read_paths(source, notes, particles.density if particles else None), "", 0
    if isinstance(content, RadcalCase):
        with located(source, "&BAND"):
            model = whole.between(content.lower, content.upper)
        flags = FLAGS["band_outside_range"] * whole.falls_short(content.lower, content.upper)
        one = content.paths.unstack(content.paths.stacked())
        batches: Iterable[Batch] = [Batch(np.array([content.chid.encode()]), [LikePaths(np.arange(1), one)])]
        title = content.title
    else:
        batches = content
    summary = Summary(model, model.wavenumber.size < whole.wavenumber.size, targets, notes)
    attributes = {
        "title": title or "Predicted radiation along lines of sight",
        "source": f"flamrad {__version__}: narrow bands with the Curtis-Godson approximation",
        "history": f"flamrad predict, from {cited(source)}",
        "gas_model": model.name,
        "band_parameters": cited(table) if (table := table_file(bands)) else "built-in",
        "band_limits_per_cm": np.array([model.lower, model.upper]) / 100,
    }
    if particles:
        attributes |= particles.attributes()
        attributes |= {"comment": said} if (said := " ".join((*particles.warnings, *particles.notes))) else {}
    workers = jobs if source.stat().st_size > _WORTH_WORKERS else 1
    task = BatchSettings.of(model, particles, spectra)
    solved, names = solve_batches(batches, task, workers), []
    writing = csv_output.writing if as_csv else netcdf_output.writing
    # The solver's one complaint is of a gas that the band table lacks.
    with (
        writing(output, model.wavenumber[model.inside], attributes, task.variables) as writer,
        closing(solved),
        located(table),
    ):
        for some, values in solved:
            values["flags"] |= flags
            writer.append(some, values)
            summary.add(some, values)
            names.append(some)
        check_distinct(np.concatenate(names), source)
    return summary
