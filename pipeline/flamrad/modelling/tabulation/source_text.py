"""Files in C's syntax, which OpenFOAM's dictionaries share: a template, its numbers and its comments."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.formats.output_kinds import signature
from flamrad.modelling.tabulation.mixture import Mixture
from flamrad.version import __version__

_WIDTH = 105


def comment(paragraphs: Iterable[str]) -> str:
    """Lines for the inside of a /* */ comment, which no text can end, nest or splice to the next line."""
    lines = []
    for text in paragraphs:
        plain = "".join(letter if letter.isprintable() else " " for letter in text).replace("\\", "/")
        apart = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", plain)  # ?? starts a trigraph
        lines += textwrap.wrap(
            apart, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    return "\n".join(f" * {line}" for line in lines)


def initializer(values: Any, depth: int = 1) -> str:
    """A number with all its digits, or an array of them in braces, with a row to a line."""
    array = np.asarray(values)
    if not array.ndim:
        return repr(array.item())
    indent = "\n" + "    " * (depth + 1)
    if array.ndim == 1:
        return (
            "{" + indent.join(textwrap.wrap(", ".join(map(initializer, array)), _WIDTH - len(indent))) + "}"
        )
    return "{" + ",".join(indent + initializer(row, depth + 1) for row in array) + "}"


def filled(template: str, mixture: Mixture, lines: list[str], **values: Any) -> bytes:
    """`head` in the template is what the file says of itself: these lines, and the particles' origin."""
    import jinja2

    head = [f"{signature('tabulate')}, version {__version__}.", *lines]
    if particles := mixture.particles:
        head += [f"WARNING: {text}" for text in particles.warnings]
        head += [f"The particles come from {particles.attributes()['particles_source']}."] * bool(
            particles.file
        )
    environment = jinja2.Environment(
        trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["c"] = initializer
    text = Path(__file__).with_name(template).read_text(encoding="utf-8")
    return (
        environment.from_string(text).render(head=comment(head), envelope=mixture.envelope, **values).encode()
    )
