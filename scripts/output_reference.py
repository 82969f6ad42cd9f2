"""Rewrite the tables of docs/output.md from the schema and the flags."""

from pathlib import Path

from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.schema import SECTIONS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "output.md"
MARK = "<!-- scripts/output_reference.py writes the rest of this page. -->\n"


def tables() -> str:
    lines = []
    for title, flags in (("Flags of a measurement", Flag), ("Flags of a fit", FitFlag)):
        lines += [
            "",
            f"## {title}",
            "",
            "| flag | mask | severity | meaning | what to do |",
            "|---|---|---|---|---|",
        ]
        for flag in flags:
            meaning = flag.value
            cells = (f"`{flag.name.lower()}`", mask(flag), meaning.severity, meaning.summary, meaning.advice)
            lines.append(f"| {' | '.join(map(str, cells))} |")
    lines += ["", "## Variables", "", "**u**: has a `u_` variable. **a**: always present."]
    for title, variables in SECTIONS.items():
        lines += [
            "",
            f"### {title}",
            "",
            "| variable | dimensions | units | marks | meaning |",
            "|---|---|---|---|---|",
        ]
        for name, v in variables.items():
            marks = " ".join(filter(None, ("u" * v.uncertain, "a" * v.always)))
            lines.append(f"| `{name}` | {', '.join(v.dims)} | {v.units} | {marks} | {v.long_name} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + tables()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
