"""What a released flamrad offers stays. After adding to the API, run this file to record the addition."""

import inspect
import json
from pathlib import Path

import typer

import flamrad
from flamrad.cli import build_app
from flamrad.dataset.flags import FLAG_VARIABLES, mask
from flamrad.dataset.schema import VARIABLES
from flamrad.physics.gas.path_results import SCATTERING
from flamrad.physics.gas.path_results import VARIABLES as PREDICTED

RECORD = Path(__file__).with_name("api.json")
MODULES = (flamrad, flamrad.clouds, flamrad.gas, flamrad.plot, flamrad.radiometry, flamrad.stages)


def arguments(function):
    """A * stands before those that go by keyword only, and = after those that may be left out."""
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def python_names():
    for module in MODULES:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(thing)
            own = inspect.isfunction(thing.__init__ if is_class else thing)
            yield path, arguments(thing) if own else []
            for member in (*vars(thing), *getattr(thing, "__annotations__", ())) if is_class else ():
                if not member.startswith("_") or member in ("__call__", "__add__"):
                    found = getattr(thing, member, None)
                    yield f"{path}.{member}", arguments(found) if inspect.isroutine(found) else []


def keys(kind):
    schema = json.loads((Path(flamrad.__file__).parent / f"schemas/{kind}.schema.json").read_text())
    tables = {"": schema} | schema["$defs"]
    return {f"{kind} {title} {key}": [] for title, table in tables.items() for key in table["properties"]}


def offered():
    commands = typer.main.get_command(build_app()).commands
    return {
        **dict(python_names()),
        **{
            f"flamrad {name} {option}": []
            for name, command in commands.items()
            for parameter in command.params
            for option in parameter.opts
        },
        **keys("run"),
        **keys("calibration"),
        **{f"output {name}({', '.join(v.dims)}) in {v.units}": [] for name, v in VARIABLES.items()},
        **{f"predicted {name} in {v.units}": [] for name, v in (PREDICTED | SCATTERING).items()},
        **{
            f"{name} {f.name.lower()} = {mask(f)}": []
            for name, flags in FLAG_VARIABLES.items()
            for f in flags
        },
    }


def still_accepts(old, new):
    places = [[name for name in names if name[0] != "*"] for names in (old, new)]
    in_place = [name.rstrip("=") for name in places[1][: len(places[0])]] == [
        n.rstrip("=") for n in places[0]
    ]
    kept = all(name in new or f"{name}=" in new for name in old)
    return in_place and kept and all(name in old or name.endswith("=") for name in new)


def broken():
    """Against each release's own record, which is never rewritten."""
    now, records = offered(), RECORD.parent.glob("release-*/api.json")
    released = [entry for record in records for entry in json.loads(record.read_text("utf-8")).items()]
    assert released
    return [name for name, old in released if name not in now or not still_accepts(old, now[name])]


def test_nothing_that_was_released_is_lost():
    assert broken() == []


def test_all_that_is_offered_is_recorded():
    assert offered() == json.loads(RECORD.read_text("utf-8"))


if __name__ == "__main__":
    assert not broken(), broken()
    lines = (f"{json.dumps(name)}: {json.dumps(names)}" for name, names in sorted(offered().items()))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
