"""The thresholds and the assumed uncertainties: the named numbers of the source, with their comments."""

import ast
import io
import tokenize
from collections.abc import Iterator
from pathlib import Path

import flamrad
from flamrad.uncertainty.typical import TYPICAL
from manual.markup import heading, plain, table

PACKAGE = Path(flamrad.__file__).parent
PRIORS = PACKAGE / "reconciliation" / "priors.py"
# The modules under each heading. Other modules' numbers are those of equations, file layouts and drawing.
TOPICS = {
    "Checks": ("checks/*.py",),
    "Reconciliation and planning": ("reconciliation/*.py", "planning/*.py"),
    "Limits on files": (
        "formats/*.py",
        "formats/tables/*.py",
        "formats/tables/workbooks/*.py",
        "run/keys/*.py",
    ),
    "Reading files": ("formats/tables/cells/*.py", "formats/tables/delimited/*.py", "run/data/*.py"),
    "Faults of the recorder": ("signals/artefacts/*.py",),
    "Scans": ("scanning/*.py", "signals/*.py", "physics/spectrometer/*.py"),
    "Thermocouples": ("physics/thermocouples/*.py",),
    "Emittances and optical temperatures": ("stages/*.py", "sightline/*.py"),
    "Fits and uncertainty": ("numerics/*.py", "dataset/*.py", "uncertainty/*.py"),
    "Comparing and pooling": ("archive/*/*.py",),
    "Tables and predictions": ("modelling/**/*.py", "physics/gray_gases/*.py"),
}
_ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.Tuple, ast.operator, ast.unaryop, ast.Load)


def _is_numbers(value: ast.expr) -> bool:
    return all(
        type(part.value) in (int, float) if isinstance(part, ast.Constant) else isinstance(part, _ARITHMETIC)
        for part in ast.walk(value)
    )


def constants(source: str) -> Iterator[tuple[list[str], str, str]]:
    """The names, the value and the comments of each assignment of numbers at the top level of a module."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {token.start[0]: token for token in tokens if token.type == tokenize.COMMENT}
    for node in ast.parse(source).body:
        if not (isinstance(node, ast.Assign) and _is_numbers(node.value)):
            continue
        first = node.lineno
        while first - 1 in comments and comments[first - 1].start[1] == 0:
            first -= 1
        said = (
            comments[line].string.lstrip("# ")
            for line in range(first, node.end_lineno + 1)
            if line in comments
        )
        names = [part.id for part in ast.walk(node.targets[0]) if isinstance(part, ast.Name)]
        yield names, " ".join(ast.get_source_segment(source, node.value).split()), " ".join(said)


def _rows(module: Path) -> list[tuple[str, str, str]]:
    """A private constant with no comment is a detail of the code."""
    return [
        (", ".join(f"`{name}`" for name in names), plain(value.strip("()").replace("_", ",")), plain(comment))
        for names, value, comment in constants(module.read_text("utf-8"))
        if comment or not names[0].startswith("_")
    ]


def thresholds():
    for topic, patterns in TOPICS.items():
        yield from heading(topic)
        for module in (path for pattern in patterns for path in sorted(PACKAGE.glob(pattern))):
            if module != PRIORS and (rows := _rows(module)):
                purpose = ast.get_docstring(ast.parse(module.read_text("utf-8"))).partition("\n\n")[0]
                yield from ("", f"**`{module.relative_to(PACKAGE).as_posix()}`** {plain(purpose)}")
                yield from table("name, value, meaning", rows)


def assumed_uncertainties():
    yield from heading("Typical uncertainties")
    rows = ((f"`{key}`", plain(entry.words), plain(entry.basis)) for key, entry in TYPICAL.items())
    yield from table("key, standard uncertainty, basis", rows)
    yield from heading("Priors of the reconciliation")
    yield from table("name, value, meaning", _rows(PRIORS))
