"""Rewrite the JSON Schemas of the run file and the calibration file from their models."""

import json
from pathlib import Path

from flamrad.run.keys.calibration import Calibration
from flamrad.run.keys.run_file import RunFile

FOLDER = Path(__file__).resolve().parents[1] / "pipeline" / "flamrad" / "schemas"


def for_toml(node):
    """TOML has no null, and the forms of a value may overlap, so that oneOf would refuse it."""
    if isinstance(node, list):
        return [for_toml(child) for child in node if child != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    kept = {
        "anyOf" if key == "oneOf" else key: for_toml(child)
        for key, child in node.items()
        if child is not None and key != "title"
    }
    return kept.pop("anyOf")[0] | kept if len(kept.get("anyOf", ())) == 1 else kept


def schema(model) -> str:
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(heading | for_toml(model.model_json_schema()), indent=1) + "\n"


def files() -> dict[Path, str]:
    return {
        FOLDER / "run.schema.json": schema(RunFile),
        FOLDER / "calibration.schema.json": schema(Calibration),
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8", newline="\n")
