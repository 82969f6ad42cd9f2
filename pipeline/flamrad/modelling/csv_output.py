"""The predictions as CSV that grows a batch at a time: a row per path, and the spectra in a file beside."""

import csv
import math
import shutil
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TextIO

from flamrad.formats.atomic import replacing
from flamrad.formats.csv_out import inert
from flamrad.formats.output_kinds import PREDICTED_TABLE
from flamrad.numerics.arrays import Array
from flamrad.physics.gas.path_results import PathResult, flag_words, heading


def spectra_file(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-spectra")


def _cells(numbers: Array) -> list[str]:
    """Seven digits, which is all that the solver has. What is undefined stays empty."""
    return ["" if math.isnan(number) else f"{number:.7g}" for number in numbers.tolist()]


class CsvWriter:
    """`plain` says whether all the text so far is ASCII."""

    def __init__(
        self,
        files: Sequence[TextIO],
        wavenumber: Array,
        attributes: Mapping[str, Any],
        variables: Mapping[str, PathResult],
    ) -> None:
        self._totals, *self._spectra = (csv.writer(file, lineterminator="\n") for file in files)
        self._wavenumber, self.plain = _cells(wavenumber / 100), True
        self._scalar = [name for name, variable in variables.items() if not variable.spectral]
        self._spectral = [name for name, variable in variables.items() if variable.spectral]
        about = [name for name in attributes if name.startswith(("gas_model", "particles"))]
        self._about = self._texts(attributes[name] for name in about)
        self._verdict = {name: attributes[name] for name in about if name == "particles_verdict"}
        self._totals.writerow(["path", *map(heading, self._scalar), "flags", *about])
        for table in self._spectra:
            table.writerow(["path", "wavenumber (cm-1)", *map(heading, self._spectral), *self._verdict])

    def _texts(self, texts: Iterable[str]) -> list[str]:
        cells = [inert(text) for text in texts]
        self.plain &= "".join(cells).isascii()
        return cells

    def append(self, names: Array, values: Mapping[str, Array]) -> None:
        paths = self._texts(name.decode() for name in names)
        columns = [paths, *(_cells(values[name]) for name in self._scalar), map(flag_words, values["flags"])]
        self._totals.writerows([*row, *self._about] for row in zip(*columns, strict=True))
        for table in self._spectra:
            for at, path in enumerate(paths):
                spectra = (_cells(values[name][at]) for name in self._spectral)
                verdict = map(repeat, self._texts(self._verdict.values()))
                table.writerows(zip(repeat(path), self._wavenumber, *spectra, *verdict, strict=False))


def _mark_as_utf8(path: Path) -> None:
    """Excel needs the byte-order mark to read it."""
    with path.open("rb+") as file, TemporaryFile(dir=path.parent) as copy:
        shutil.copyfileobj(file, copy)
        file.seek(0)
        copy.seek(0)
        file.write(BOM_UTF8)
        shutil.copyfileobj(copy, file)


@contextmanager
def writing(
    path: Path, wavenumber: Array, attributes: Mapping[str, Any], variables: Mapping[str, PathResult]
) -> Iterator[CsvWriter]:
    """The files appear, or replace older ones, only if the block succeeds."""
    with ExitStack() as staging:
        spectra = any(variable.spectral for variable in variables.values())
        targets = [path, spectra_file(path)] if spectra else [path]
        partials = [staging.enter_context(replacing(target, PREDICTED_TABLE)) for target in targets]
        with ExitStack() as opened:
            files = [opened.enter_context(each.open("w", encoding="utf-8", newline="")) for each in partials]
            yield (writer := CsvWriter(files, wavenumber, attributes, variables))
        for partial in () if writer.plain else partials:
            _mark_as_utf8(partial)
