"""The text of a drafted run file."""

import textwrap
from collections.abc import Iterator
from typing import Any

from flamrad.run.draft.calibration_text import shared_layout
from flamrad.run.draft.earlier import Keys
from flamrad.run.draft.file_roles import FileRoles, common_needs, lacking
from flamrad.run.draft.items import Holds
from flamrad.run.draft.logbook import ALWAYS, FORMATS, Row
from flamrad.run.draft.offers import INTRODUCTION, comment, section, toml_key, toml_value
from flamrad.run.draft.scan_keys import layout_notes, merged, scan_format
from flamrad.run.keys.data_files import TableFormat
from flamrad.run.keys.fields import output_name
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.measurement_table import PLACES, SCAN_COLUMNS
from flamrad.run.keys.pyrometer import PyrometerSetup
from flamrad.run.keys.run_file import (
    Composition,
    Material,
    Measurement,
    Particles,
    RunFile,
    Setup,
    Thermocouple,
)
from flamrad.run.keys.validation import walk

_OF_SPECTRA = {"band", "slit", "retrieve"}
_OF_TRAVERSES = {"mean", "symmetric", "window_at"}
_TABLES = ("setup", "thermocouple", "particles", "materials", "measurement")
_GUIDE = (
    "Open the logbook in a spreadsheet, type over its marks or empty them, and save it as CSV. A unit in a "
    "cell overrides the header's. Its columns:",
    "start1, start2: the time from when the window was last clean to each scan. "
    "Leave them empty for plain repeats.",
    "temperature: the mean gas temperature where there is no traverse. An emittance needs one of the two.",
    'gas_only: the name of the same flame without particles, or "model".',
    "amount: of the particles, with its unit: a loading (3.4 g/m^3), a feed rate (0.6 g/s) or a volume "
    "fraction (2 ppm).",
    'species.basis: "wet", or "dry" with a column species.water or species.hydrogen_to_carbon.',
    "exclude: a reason to leave the row out of the fits.",
)


class _Run:
    """The plan, with what the logbook states already."""

    def __init__(self, plan: FileRoles, rows: list[Row]) -> None:
        self.plan, self.found, self.old = plan, plan.found, plan.earlier.run
        self.columns = {column for row in rows for column in (*row, *ALWAYS)}
        blocks = plan.blocks or []
        self.places = [{PLACES.get(key, (key,)) for key, cell in row.items() if cell} for row in rows] + [
            {(at[0], at[-1]) if len(at) > 1 else at for at, _ in walk(block)} for block in blocks
        ]
        named = [row.get("material") for row in rows] + [
            b.get("particles", {}).get("material") for b in blocks
        ]
        self.materials = list(dict.fromkeys(filter(None, named)))
        self.traverses = self.found.of(Holds.TRAVERSE)
        self.spectral = bool(self.found.of(Holds.SCAN, Holds.SPECTRUM))

    def has(self, *place: str) -> bool:
        return any(place == at[: len(place)] for row in self.places for at in row)

    def marks(self, table: str, *keys: str) -> Keys:
        """The earlier run's table, and a mark for each of these keys that neither it nor the logbook has."""
        old: Keys = self.old.get(table, {})
        keys = (*keys, *self.unlogged(table))
        return {key: PLACEHOLDER for key in keys if key not in old and not self.has(table, key)} | old

    def unlogged(self, table: str) -> list[str]:
        """Keys that varied in the earlier run. A drafted logbook asks for them; the user's may not."""
        varied = self.plan.earlier.varied.get(table, []) if self.plan.blocks is not None else []
        return [key for key in varied if key not in TableFormat.model_fields]

    def is_new(self, key: str) -> bool:
        """An earlier run with this key in its measurements has answered the questions that go with it."""
        return key not in self.plan.earlier.used


def _top(run: _Run) -> Iterator[str]:
    plan, found = run.plan, run.found
    try:
        keys: dict[str, Any] = {"name": output_name(found.folder.resolve().name), "description": ""}
    except ValueError:
        keys = {"name": PLACEHOLDER, "description": ""}
    notes = {}
    if plan.calibration == PLACEHOLDER:
        near = " or ".join(map(toml_value, (found.calibrations or found.nearby)[-3:]))
        anew = 'To have one drafted, put "blackbody" in the name of its scan, and draft the run anew.'
        notes["calibration"] = f"The calibration file. {f'Perhaps {near}.' if near else anew}"
    elif plan.calibration and plan.calibration == run.old.get("calibration"):
        notes["calibration"] = "The earlier run's. See that it still holds."
    keys |= {"calibration": plan.calibration} if plan.calibration else {}
    keys |= {"measurement_table": plan.logbook} | {
        k: run.old[k] for k in ("spectral_points",) if k in run.old
    }
    without = {"format", "calibration", *_TABLES, *(f"{name}_format" for name in FORMATS.values())}
    yield from INTRODUCTION
    if plan.earlier.label:
        yield comment(f"The rig is that of {plan.earlier.label}. Correct whatever has changed.")
    yield from section("", RunFile, keys, notes, without | (set() if run.spectral else {"spectral_points"}))


def idle_setup_keys(spectra: bool, traverses: bool, readings: bool) -> set[str]:
    """The keys of [setup] that are of no use to a rig with only these kinds of measurement."""
    kinds = ((spectra, _OF_SPECTRA), (traverses, _OF_TRAVERSES), (readings, PyrometerSetup.model_fields))
    return {key for present, keys in kinds if not present for key in keys}


def _setup(run: _Run) -> Iterator[str]:
    asked = ["path_length"] if run.materials and run.is_new("particles") else []
    if run.traverses and run.is_new("traverse"):
        asked = ["path_length", "wall_temperature", "mean"]
    if run.has("pyrometer") and run.is_new("pyrometer"):
        asked.append("pyrometer_emissivity")
    readings = any(run.has(key) for key in ("pyrometer", "intensity", "emissive_power"))
    without = idle_setup_keys(run.spectral, bool(run.traverses), readings)
    air = {"air_transmittance": airs[0].label} if (airs := run.found.of(Holds.AIR)) else {}
    yield from section("[setup]", Setup, run.marks("setup", *asked), without=without, examples=air)


def _thermocouple(run: _Run) -> Iterator[str]:
    old, asked = run.old.get("thermocouple", {}), []
    if not run.traverses and not run.has("traverse"):
        if old:  # its offset also holds for a temperature that is typed
            yield from section("[thermocouple]", Thermocouple, old, without=Thermocouple.model_fields)
        return
    if any("emf" in item.roles for item in run.traverses):
        asked += ["reference_junction"] if "table" in old else ["type", "reference_junction"]
    heading = "[thermocouple]"
    if run.is_new("traverse"):
        heading += (
            "\n# If the readings are gas temperatures already, state corrected = true and delete the marks."
        )
        lacks = [key for key in ("diameter", "velocity") if any(key not in i.roles for i in run.traverses)]
        asked += ["shape", *lacks, "emissivity", "gas_emissivity"]
    keys = run.marks("thermocouple", *asked)
    if "velocity" in asked and any(
        ("traverse",) in row and ("thermocouple", "velocity") not in row for row in run.places
    ):
        keys.setdefault("velocity", PLACEHOLDER)
    yield from section(heading, Thermocouple, keys)


def _scans(run: _Run) -> Iterator[str]:
    plan, scans = run.plan, run.found.of(Holds.SCAN)
    if not scans:
        return
    inherited = shared_layout(plan) if plan.calibrates else plan.inherited
    keys, zeroing = dict(run.old.get("scan_format", {})), plan.zeroing(scans)
    keys |= {key: PLACEHOLDER for key in run.unlogged("scan_format") if not run.has("scans", key)}
    asks = run.is_new("scans")
    if asks and not (all(item.exposed for item in scans) or "gain" in inherited or run.has("scans", "gain")):
        keys["gain"] = PLACEHOLDER
    zeroed = inherited.keys() & {"zero", "dark"} or run.has("scans", "zero") or run.has("scans", "dark")
    if "dark" in zeroing or (asks and not zeroed) or not run.is_new("dark"):
        keys = {key: value for key, value in keys.items() if key != "zero"} | zeroing
    needs = lacking(common_needs(scans) or {}, merged(inherited, keys))
    heading = "[scan_format]  # For the run's scans. What differs among them gets a column in the logbook."
    yield from scan_format(plan, heading, scans, keys, needs, "the run's scans", inherited)


def _formats(run: _Run) -> Iterator[str]:
    examples = {
        Holds.SPECTRUM: {"columns": {"wavelength": 1, "intensity": 2}, "units": {"intensity": "W/m^2/sr/um"}},
        Holds.TRAVERSE: {"columns": {"position": 1, "temperature": 2}, "units": {"position": "mm"}},
    }
    for kind, example in examples.items():
        if items := run.found.of(kind):
            table = f"{FORMATS[kind]}_format"
            old = {key: v for key, v in run.old.get(table, {}).items() if key in TableFormat.model_fields}
            keys = merged(old, needs := lacking(common_needs(items) or {}, old))
            yield from section(
                f"[{table}]", TableFormat, keys, layout_notes(keys, needs, items), examples=example
            )


def _particles(run: _Run) -> Iterator[str]:
    # A powder is fed to the flame of a pyrometer's rig more often than its loading is sampled.
    fed = run.has("particles", "feed_rate") or (run.has("particles", "amount") and not run.spectral)
    flow = ("gas_flow", "gas_flow_temperature") if fed and run.is_new("particles") else ()
    heading = "[particles]  # For every row with a material. Only a feed rate needs the gas flow."
    yield from section(heading, Particles, run.marks("particles", *flow) if run.materials else {})
    old = {name.casefold(): keys for name, keys in run.old.get("materials", {}).items()}
    names = [name for name in run.materials if name != PLACEHOLDER]
    if PLACEHOLDER in run.materials:
        names += [name for name in run.old.get("materials", {}) if name not in names]
    for number, name in enumerate(names):
        keys = old.get(name.casefold(), {} if name.casefold() == "soot" else {"density": PLACEHOLDER})
        guessed = "  # GUESS from the file names. It must be the name in the logbook." * bool(run.columns)
        without = Material.model_fields if number else ()
        yield from section(f"[materials.{toml_key(name)}]{guessed}", Material, keys, without=without)
    if not names:
        yield from section(
            "# [materials.coal]  # Each material of the logbook needs such a table.", Material, {}
        )


def _guide(run: _Run) -> Iterator[str]:
    own = [key for key in Measurement.model_fields if key not in (*_TABLES, "scans", "description")]
    own = [*(key for key in own if key != "composition"), *Composition.model_fields]
    of_files = [
        ".".join(place)
        for place in PLACES.values()
        if place[0] in (*FORMATS.values(), "pyrometer") and place[1:]
    ]
    more = [key for key in (*own, *SCAN_COLUMNS, *of_files) if key not in run.columns]
    last = (
        f"You may add: {', '.join(more)}; any key of [setup] or [particles]; and thermocouple.KEY. "
        "A cell overrides the same key above."
    )
    yield ""
    for number, text in enumerate((*_GUIDE, last)):
        yield from textwrap.wrap(
            text, 110, initial_indent="# - " if number else "# ", subsequent_indent="#   "
        )


def run_lines(plan: FileRoles, rows: list[Row]) -> Iterator[str]:
    run = _Run(plan, rows)
    for part in (_top, _setup, _thermocouple, _scans, _formats, _particles, _guide):
        yield from part(run)
