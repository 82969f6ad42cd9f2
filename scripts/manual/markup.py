"""Headings and tables in Markdown."""

import re
from collections.abc import Iterable


def heading(title: str, level: int = 2) -> list[str]:
    return ["", f"{'#' * level} {title}"]


def anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def plain(text: str) -> str:
    """Words from the code, in which no character is to be taken for markup."""
    return re.sub(r"([\[\]|*])", r"\\\1", " ".join(text.split())).replace("<", "&lt;")


def table(columns: str, rows: Iterable[Iterable[object]]) -> list[str]:
    """`columns` has their names between commas."""
    names = columns.split(", ")
    lines = (f"| {' | '.join(map(str, row))} |" for row in (names, *rows))
    return ["", next(lines), "|---" * len(names) + "|", *lines]
