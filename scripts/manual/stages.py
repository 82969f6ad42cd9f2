"""The stages of a reduction, from their declarations."""

from flamrad.dataset.schema import DECLARED
from flamrad.pipeline import CONCLUDING, MEASURING
from manual.markup import heading, table

STAGES = (*MEASURING, *CONCLUDING)


def _listed(names) -> str:
    """Editable variables are in bold. Uncertainties and the Monte Carlo's own arrays are left out."""
    shown = (n for n in dict.fromkeys(names) if not n.startswith(("u_", "probe_", "draws_", "random_")))
    return ", ".join(f"**{name}**" if DECLARED[name].editable else name for name in shown) or "the run"


def stages():
    for stage in STAGES:
        yield from heading(stage.name)
        rows = ((step.summary, _listed(step.reads), _listed(step.writes)) for step in stage.steps)
        yield from table("step, reads, writes", rows)
