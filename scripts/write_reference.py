"""Rewrite the generated part of each page in docs/reference. What stands above the mark is kept."""

from pathlib import Path

from manual import columns, commands, constants, corrections, findings, keys, outputs, stages

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "reference"
MARK = "<!-- scripts/write_reference.py writes the rest of this page. -->\n"
PAGES = {
    "commands": commands.commands,
    "run-file": keys.keys,
    "tables": columns.columns,
    "output": outputs.reduction,
    "model-output": outputs.models,
    "faults": findings.faults,
    "warnings": findings.flags_and_checks,
    "thresholds": constants.thresholds,
    "assumed-uncertainties": constants.assumed_uncertainties,
    "stages": stages.stages,
    "corrections": corrections.corrections,
}


def files() -> dict[Path, str]:
    pages = {FOLDER / f"{name}.md": lines for name, lines in PAGES.items()}
    return {
        page: page.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines()) + "\n"
        for page, lines in pages.items()
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8", newline="\n")
