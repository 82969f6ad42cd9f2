"""Fill a template, and turn a figure into a part of the page."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from flamrad.present.report import wording

if TYPE_CHECKING:
    from jinja2 import Environment
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Row:
    cells: list[str]  # a cell's second line is set in small type
    state: str = ""  # "repeat" or "check"
    excluded: bool = False


@dataclass(frozen=True)
class HtmlTable:
    """The first column holds names. `excerpt` is shown in place of a long table, which is folded away."""

    title: str
    headings: list[tuple[str, str]]  # name and unit
    rows: list[Row]
    remark: str = ""
    excerpt: list[Row] = field(default_factory=list)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("flamrad.present.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=wording.counted, some=wording.some, check_counts=wording.check_counts)
    return environment


def fill(template: str, **values: Any) -> str:
    page = _environment().get_template(template).render(**values)
    return page.encode(errors="replace").decode()  # a file name that is not Unicode holds lone surrogates


def inline_svg(figure: "Figure", name: str) -> Markup:
    """matplotlib has escaped the texts, so every "<" here opens a tag."""
    from flamrad.present.report.figures.sheet import figure_bytes

    svg = figure_bytes(figure, "svg", salt=name).decode()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])  # each figure has its "axes_1"
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg, flags=re.DOTALL)
    svg = re.sub(r"<(?:path|use) [^>]*>", lambda tag: re.sub(r"(?<=\.\d\d)\d{3,4}\b|\n", "", tag[0]), svg)
    return Markup(re.sub(r">\s+<", "><", svg))
