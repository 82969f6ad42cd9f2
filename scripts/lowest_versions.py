"""Print the lowest version that pyproject.toml allows of each library that a user may install."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = project["optional-dependencies"]
optional = [requirement for name in ("formats", "mie", "cluster", "page") for requirement in extras[name]]
for requirement in (*project["dependencies"], *optional):
    print(requirement.replace(">=", "=="))
