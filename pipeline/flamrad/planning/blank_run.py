"""Read a run file that has no readings yet, with stand-ins for them and for the files that it lacks.

The keys are edited as they are written, and then go through the one reader of runs, with all its checks.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from flamrad.errors import InputError, Problems
from flamrad.formats.memory import MemoryFile
from flamrad.formats.named_files import named_file
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.junction import mean_temperature
from flamrad.run.data.loading import read_run
from flamrad.run.data.model import Run
from flamrad.run.keys.reading import Places, written_calibration, written_run
from flamrad.run.keys.requirements import RADIATION
from flamrad.run.keys.run_file import MODEL, Composition
from flamrad.run.keys.validation import walk
from flamrad.sightline import typical_gas
from flamrad.sightline.media import METHANE, TYPICAL_PATH
from flamrad.units import kinds
from flamrad.units.values import parse_value

Keys = dict[str, Any]

POINTS = 15  # of a traverse that is still to be made
_EDGE = 0.5  # its temperature at the walls, over that in the middle
_VELOCITY = "5 m/s"  # of the gas past the wire, where the file that gives it is still to be made
_STAND_IN = "simulated"
_TRACE = {"wavelength (um)": [1.0, 2.0, 3.0]}
# They describe files or corrections that a plan does without.
_IDLE_TABLES = ("measurement_table", "scan_format", "spectrum_format", "traverse_format", "deposit")
_IDLE_SETUP = ("air_transmittance", "retrieve")


@dataclass(frozen=True)
class BlankRun:
    """Its readings are stand-ins, to be filled in."""

    run: Run
    assumed: list[str]  # in words
    stated_noise: list[float]  # relative, of the intensities that the run file types with a ±


def _table(keys: Any, name: str) -> Keys:
    """One that is not a table is left for the reader to refuse."""
    found = keys.get(name) if isinstance(keys, dict) else None
    return found if isinstance(found, dict) else {}


def _entries(keys: Keys, name: str) -> list[Keys]:
    found = keys.get(name)
    return [entry for entry in found if isinstance(entry, dict)] if isinstance(found, list) else []


def _in_si(written: Any, kind: kinds.Kind) -> tuple[float, float | None] | None:
    with suppress(InputError):
        return parse_value(str(written), kind)
    return None


def _keys_file(path: Path, keys: Keys) -> MemoryFile:
    """It goes by the real file's name, so that a fault in it does too."""
    file = MemoryFile(path)
    file.content, file.table = b"", keys
    return file


def _stand_in(folder: Path, columns: Mapping[str, Iterable[float]]) -> MemoryFile:
    rows = [columns, *(map(str, row) for row in zip(*columns.values(), strict=True))]
    return MemoryFile.holding("\n".join(map(",".join, rows)).encode(), folder, _STAND_IN)


def _arch(depth: Array) -> Array:
    """Over its own mean."""
    shape = _EDGE + (1 - _EDGE) * np.sqrt(np.sin(np.pi * (0.02 + 0.96 * depth)))
    return np.asarray(shape / mean_temperature(depth, shape, 4))


@dataclass
class _Blanker:
    keys: Keys
    folder: Path
    temperature: float | None
    finished: bool
    assumed: dict[str, None] = field(default_factory=dict)
    stated_noise: list[float] = field(default_factory=list)

    def assume(self, words: str) -> None:
        self.assumed[words] = None

    def exists(self, entry: Any) -> bool:
        name = entry.get("file") if isinstance(entry, dict) else entry
        with suppress(OSError):
            if isinstance(name, str):
                return named_file(self.folder, name).is_file()
        return isinstance(name, MemoryFile)

    def inherited(self, flame: Keys, table: str) -> Keys:
        return _table(self.keys, table) | _table(flame, table)

    def override(self, flame: Keys, table: str, **keys: Any) -> None:
        if isinstance(flame.setdefault(table, {}), dict):
            flame[table] |= keys

    def flames(self) -> list[Keys]:
        """Those that count towards a K, and their gas_only."""
        every = _entries(self.keys, "measurement")
        laden = [own for own in every if own.get("gas_only") and "particles" in own and "exclude" not in own]
        partners = [own["gas_only"] for own in laden]
        kept = [own for own in every if own in laden or own.get("name") in partners]
        if laden and len(kept) < len(every):
            names = ", ".join(str(own.get("name")) for own in every if own not in kept)
            self.assume(f"no help from {names}, outside the fit of K")
        for own in kept:
            for key in ("backlit", "source"):
                own.pop(key, None)
        return kept

    def calibration(self, overrides: Mapping[str, Any], problems: Problems) -> Keys:
        """Its standards, without their files. Empty if there is none yet."""
        name = self.keys.pop("calibration", None)
        if not self.exists(name):
            return {}
        path = name if isinstance(name, MemoryFile) else named_file(self.folder, str(name))
        keys = written_calibration(path, overrides, problems)
        for key in ("scan_format", "wavelength", "air_transmittance"):
            keys.pop(key, None)
        lamps, blackbodies = _entries(keys, "lamp"), _entries(keys, "blackbody")
        for source in blackbodies:
            source["scan"] = self.scan(source.get("scan"))
        if blackbodies:
            keys.pop("lamp", None)
            self.keys["calibration"] = _keys_file(path, keys)
        return keys if blackbodies or lamps else {}

    def scan(self, entry: Any) -> Keys:
        gain = {"gain": entry["gain"]} if isinstance(entry, dict) and "gain" in entry else {}
        return gain | {"file": _stand_in(self.folder, _TRACE | {"signal (V)": [1, 2, 3]})}

    def spectrum(self, gain: Any) -> Keys:
        file = _stand_in(self.folder, _TRACE | {"intensity (W/m2/sr/um)": [1, 2, 3]})
        return {"file": file} | ({"gain": gain} if gain else {})

    def instrument(self, flame: Keys, others: list[Keys], has_calibration: bool) -> tuple[str, Any]:
        """The key and its entry. A flame that names no instrument has that of the others."""
        for own in (flame, *others):
            if key := next((key for key in RADIATION if key in own), None):
                return key, own[key]
        setup = self.inherited(flame, "setup")
        if has_calibration:
            key, words = "scans", "scans, as there is a calibration"
        elif "slit" in setup:
            key, words = "spectrum", "calibrated spectra, as there is a slit"
        elif "radiometer_gain" in setup:
            key, words = "intensity", "a radiometer"
        else:
            key, words = "pyrometer", "a pyrometer"
        self.assume(words)
        return key, None

    def radiation(self, flame: Keys, key: str, entry: Any, calibration: Keys) -> Keys:
        if key == "scans" and "calibration" in self.keys:
            return {key: [self.scan(entry[0] if isinstance(entry, list) and entry else entry)]}
        if key == "scans":
            lamps = _entries(calibration, "lamp")
            self.assume(
                "scans that are as good as " + ("the lamp's factor" if lamps else "a calibrated spectrum")
            )
            return {"spectrum": self.spectrum(lamps[0].get("factor") if lamps else None)}
        if key == "spectrum":
            return {key: self.spectrum(entry.get("gain") if isinstance(entry, dict) else None)}
        if key == "pyrometer":
            typed, power, stand_in = _in_si(entry, kinds.TEMPERATURE), 4, {key: "1000 K"}
        else:
            typed, power = _in_si(entry, kinds.INTENSITY) or _in_si(entry, kinds.FLUX), 1
            one_wavelength = isinstance(self.inherited(flame, "setup").get("pyrometer_band"), str)
            stand_in = {"intensity": "1 W/m^2/sr" + "/um" * one_wavelength}
        of_total = power == 1 or "pyrometer_band" not in self.inherited(flame, "setup")
        if typed and typed[0] > 0 and typed[1] and of_total:
            self.stated_noise.append(power * typed[1] / typed[0])
        return stand_in

    def length(self, flames: list[Keys]) -> float:
        written = [self.inherited(own, "setup").get("path_length") for own in flames]
        written += [self.inherited(own, "particles").get("breadth") for own in flames]
        found = (_in_si(text, kinds.LENGTH) for text in written)
        return next((own[0] for own in found if own and own[0] > 0), TYPICAL_PATH)

    def gas(self, flame: Keys) -> Mapping[str, float]:
        """What an analysis that is still to be made will find; empty if none is planned."""
        if "composition" in flame:
            with suppress(ValidationError):
                fractions = Composition.model_validate(flame["composition"]).fractions
                del flame["composition"]
                return fractions
        if self.exists(flame.get("species")) or not ("species" in flame or flame.get("gas_only") == MODEL):
            return {}
        flame.pop("species", None)
        self.assume(" and ".join(f"{100 * x:g} % {gas.upper()}" for gas, x in METHANE.items()) + " analysed")
        return METHANE

    def expected_traverse(self, flame: Keys, kelvin: float, length: float) -> None:
        depth, probe = np.linspace(0, 1, POINTS), self.inherited(flame, "thermocouple")
        columns = {"position (m)": depth * length, "temperature (K)": kelvin * _arch(depth)}
        columns |= {gas: np.full(POINTS, share) for gas, share in self.gas(flame).items()}
        flame["traverse"] = {"file": _stand_in(self.folder, columns)}
        flame.pop("temperature", None)
        self.assume(f"traverses of {POINTS} points, half as hot at the walls as in the middle")
        if self.inherited(flame, "setup").get("symmetric"):
            self.override(flame, "setup", symmetric=False)
        if probe.get("corrected"):
            return
        if "diameter" not in probe or probe.get("zero_diameter") or probe.get("diameters"):
            self.override(flame, "thermocouple", corrected=True, zero_diameter=False)
            self.assume("a thermocouple that is corrected already")
        elif "velocity" not in probe:
            self.override(flame, "thermocouple", velocity=_VELOCITY)
            self.assume(f"gas at {_VELOCITY}")

    def temperatures(self, flame: Keys, others: list[Keys]) -> None:
        """`others` are the flames as they were written, the one to borrow from first."""
        if "traverse" not in flame and "temperature" not in flame and self.temperature is None:
            known = (own for own in others if "temperature" in own or self.exists(own.get("traverse")))
            if lender := next(known, None):
                flame |= {key: lender[key] for key in ("traverse", "temperature") if key in lender}
                self.assume(f"the temperatures of {lender.get('name')} for flames that have none")
        if self.exists(flame.get("traverse")):
            if "species" in flame and (gas := self.gas(flame)):
                uniform = {"position (m)": [0.0]} | {name: [share] for name, share in gas.items()}
                flame["species"] = {"file": _stand_in(self.folder, uniform)}
            return
        if "temperature" in flame:
            if (typed := _in_si(flame["temperature"], kinds.TEMPERATURE)) is None:
                flame.pop("traverse", None)
                return
            # Beside a wire that is described, a temperature with no ± is what that wire is expected to read.
            by_wire = "diameter" in self.inherited(flame, "thermocouple") and typed[1] is None
            if "traverse" in flame or "species" in flame or (by_wire and not self.finished):
                self.expected_traverse(flame, typed[0], self.length([flame, *others]))
            elif "composition" not in flame and (gas := self.gas(flame)):
                flame["composition"] = dict(gas)
        elif self.temperature is None and any(
            "temperature" in own or self.exists(own.get("traverse")) for own in others
        ):
            del flame["traverse"]
            self.temperatures(flame, others)
        else:
            kelvin = self.temperature or typical_gas.TEMPERATURE
            self.assume(f"a mean temperature of {kelvin:.0f} K (--temperature)")
            self.expected_traverse(flame, kelvin, self.length([flame, *others]))

    def without_missing_files(self, flames: list[Keys]) -> None:
        for owner in (self.keys, *flames):
            if "air_transmittance" in (setup := _table(owner, "setup")):
                self.assume("an exact correction for the air")
            for key in _IDLE_SETUP:
                setup.pop(key, None)
            probe = _table(owner, "thermocouple")
            velocity = probe.get("velocity")
            is_file = isinstance(velocity, dict) or (velocity and not _in_si(velocity, kinds.VELOCITY))
            if is_file and not self.exists(velocity):
                probe["velocity"] = _VELOCITY
                self.assume(f"gas at {_VELOCITY}")
        for material in _table(self.keys, "materials").values():
            constants = material.get("optical_constants") if isinstance(material, dict) else None
            if constants and str(constants).lower() != "soot" and not self.exists(constants):
                del material["optical_constants"]


def _with_format(flame: Keys, layout: Keys) -> None:
    """The run's traverse_format is for its own files, and must not reach a stand-in."""
    entry = {"file": flame["traverse"]} if isinstance(flame.get("traverse"), str) else flame.get("traverse")
    if isinstance(entry, dict) and getattr(entry.get("file"), "name", "") != f"<{_STAND_IN}>":
        flame["traverse"] = layout | entry | {"units": _table(layout, "units") | _table(entry, "units")}


def read_blank_run(
    path: Path, overrides: Mapping[str, Any], temperature: float | None, finished: bool
) -> BlankRun:
    """`temperature` is the mean that is expected of flames whose own is not known."""
    problems = Problems()
    keys = written_run(Places(path), overrides, problems)
    blanker = _Blanker(keys, path.parent, temperature, finished)
    has_calibration, layout = "calibration" in keys, _table(keys, "traverse_format")
    calibration, flames = blanker.calibration(overrides, problems), blanker.flames()
    problems.raise_any()
    if not flames:
        raise InputError(
            "has no flame that would give a K. Add a [[measurement]] with particles, such as particles = "
            '{ material = "coal", loading = "5 g/m^3" }, and with gas_only, the name of one without them.',
            path,
        )
    named = (leaf for flame in flames for _, leaf in walk([flame.get(key) for key in RADIATION]))
    if not finished and any(map(blanker.exists, named)):
        blanker.assume("nothing from the readings so far, since flamrad check would refuse the run")
    blanker.without_missing_files(flames)
    written = [dict(flame) for flame in flames]
    for flame in flames:
        others = sorted(written, key=lambda own: own.get("name") != flame.get("gas_only"))
        stand_in = blanker.radiation(flame, *blanker.instrument(flame, others, has_calibration), calibration)
        for key in RADIATION:
            flame.pop(key, None)
        flame |= stand_in
        blanker.temperatures(flame, others)
        _with_format(flame, layout)
    keys = {key: entry for key, entry in keys.items() if key not in _IDLE_TABLES} | {"measurement": flames}
    return BlankRun(read_run(_keys_file(path, keys)), list(blanker.assumed), blanker.stated_noise)
