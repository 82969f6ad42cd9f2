"""What the commands write: the variables of a reduction and of a prediction, and a table's entries."""

from flamrad.dataset.schema import SECTIONS
from flamrad.modelling.tabulation.entries import MEANINGS
from flamrad.physics.gas import path_results
from manual.markup import heading, plain, table


def _marks(variable) -> str:
    return " ".join(filter(None, ("u" * variable.uncertain, "a" * variable.always)))


def reduction():
    for title, variables in SECTIONS.items():
        yield from heading(title, 3)
        rows = (
            (f"`{n}`", plain(v.long_name), ", ".join(v.dims), v.units, _marks(v))
            for n, v in variables.items()
        )
        yield from table("variable, meaning, dimensions, units, marks", rows)


def models():
    yield from heading("Variables of a prediction")
    variables = (path_results.VARIABLES | path_results.SCATTERING).items()
    rows = ((f"`{name}`", plain(v.long_name), v.units, plain(v.comment)) for name, v in variables)
    yield from table("variable, meaning, units, comment", rows)
    yield from heading("Flags of a prediction")
    yield from table("flag, mask", ((f"`{name}`", bit) for name, bit in path_results.FLAGS.items()))
    yield from heading("Entries of a table")
    yield from table(
        "entry, (axes) and meaning", ((f"`{name}`", plain(text)) for name, text in MEANINGS.items())
    )
