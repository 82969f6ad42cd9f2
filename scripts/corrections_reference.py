"""Rewrite docs/corrections.md from the tables in flamrad.dataset.methods."""

from pathlib import Path

from flamrad.archive.compare.reducing_again import default_of
from flamrad.dataset.methods import CHOICES, CORRECTIONS, METHODS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "corrections.md"
INTRODUCTION = """\
<!-- scripts/corrections_reference.py writes this page. -->
# Corrections

A correction mends a fault that gave a wrong value. To learn which of your outputs it moves,
[verify](re-reducing.md#verify) them:

```sh
flamrad verify processed
```

Then reduce those runs again, and fit their pools again. The second reduction says how far K has moved.
"""


def page():
    lines = [INTRODUCTION, "## What has been corrected\n"]
    lines += ["| correction | what was wrong | who should reduce again | method |", "|---|---|---|---|"]
    lines += [f"| **{c.title}** | {c.why} | {c.who} | `{c.method}` {c.version} |" for c in CORRECTIONS]
    lines += [
        "\n## Defaults that have changed\n",
        "These are no corrections. `verify` repeats an output under its own choices, which its",
        "`choices` attribute records. To keep an earlier default, set its key in the run file.\n",
        "| key | earlier | now | effect |",
        "|---|---|---|---|",
    ]
    for key, choice in CHOICES.items():
        lines.append(f'| `{key}` | `"{choice.first}"` | `"{default_of(key)}"` | {choice.change} |')
    lines += [
        "\n## Versions of the methods\n",
        "An output's `methods` attribute records these. One without it has version 1 of each, and the",
        "earlier defaults.\n",
        "| method | version | covers |",
        "|---|---|---|",
        *(f"| `{name}` | {method.version} | {method.covers} |" for name, method in METHODS.items()),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
