"""Stand-ins for a planned run's radiation readings and for the scans of its standards."""

from collections.abc import Mapping
from typing import Any

from flamrad.errors import Problems
from flamrad.formats.memory import MemoryFile
from flamrad.formats.named_files import named_file
from flamrad.planning.written_keys import Keys, WrittenKeys, blocks_in, in_si, keys_file
from flamrad.run.keys.reading import written_calibration
from flamrad.run.keys.requirements import RADIATION
from flamrad.units import kinds

_RISING = (1.0, 2.0, 3.0)  # the fewest readings that pass for a trace
_OF_REAL_SCANS = ("scan_format", "wavelength", "air_transmittance")


def _trace(written: WrittenKeys, heading: str, gain: Any) -> Keys:
    return written.stand_in({"wavelength (um)": _RISING, heading: _RISING}) | ({"gain": gain} if gain else {})


def _gain(entry: Any) -> Any:
    first = entry[0] if isinstance(entry, list) and entry else entry
    return first.get("gain") if isinstance(first, dict) else None


def blank_calibration(written: WrittenKeys, overrides: Mapping[str, Any], problems: Problems) -> Keys | None:
    """Its keys, which are empty if its file is still to be written; None if the run names none.

    The run keeps it only if it has a blackbody.
    """
    name = written.keys.pop("calibration", None)
    if not written.exists(name):
        return None if name is None else {}
    path = name if isinstance(name, MemoryFile) else named_file(written.folder, str(name))
    keys = written_calibration(path, overrides, problems)
    keys = {key: entry for key, entry in keys.items() if key not in _OF_REAL_SCANS}
    for source in blocks_in(keys, "blackbody"):
        source["scan"] = _trace(written, "signal (V)", _gain(source.get("scan")))
    if blocks_in(keys, "blackbody"):
        written.keys["calibration"] = keys_file(path, keys | {"lamp": []})
    return keys


def _instrument(written: WrittenKeys, flames: list[Keys], calibration: Keys | None) -> tuple[str, Any]:
    """The key and entry of the first flame that names one, or else the key that the rig suggests."""
    for flame in flames:
        if key := next((key for key in RADIATION if key in flame), None):
            return key, flame[key]
    setup = written.inherited(flames[0], "setup")
    if calibration is not None:
        key, words = "scans", "scans, as there is a calibration"
    elif "slit" in setup:
        key, words = "spectrum", "calibrated spectra, as there is a slit"
    elif "radiometer_gain" in setup:
        key, words = "intensity", "a radiometer"
    else:
        key, words = "pyrometer", "a pyrometer"
    written.assume(words)
    return key, None


def blank_radiation(written: WrittenKeys, flame: Keys, others: list[Keys], calibration: Keys | None) -> None:
    """A flame that names no instrument has that of the `others`. One scan stands for all of a flame's."""
    key, entry = _instrument(written, [flame, *others], calibration)
    for own in RADIATION:
        flame.pop(own, None)
    if key == "scans" and "calibration" in written.keys:
        flame[key] = [_trace(written, "signal (V)", _gain(entry))]
    elif key == "scans":
        lamps = blocks_in(calibration or {}, "lamp")
        written.assume("scans as good as " + ("the lamp's factor" if lamps else "a calibrated spectrum"))
        flame["spectrum"] = _trace(written, "intensity (W/m2/sr/um)", lamps and lamps[0].get("factor"))
    elif key == "spectrum":
        flame[key] = _trace(written, "intensity (W/m2/sr/um)", _gain(entry))
    elif key == "pyrometer":
        flame[key] = "1000 K"
    else:
        one_wavelength = isinstance(written.inherited(flame, "setup").get("pyrometer_band"), str)
        flame["intensity"] = "1 W/m^2/sr" + "/um" * one_wavelength


def typed_noise(written: WrittenKeys, flame: Keys) -> float | None:
    """The relative ± of the flame's total intensity, if its reading is typed with one."""
    typed, power = in_si(flame.get("intensity"), kinds.INTENSITY), 1
    typed = typed or in_si(flame.get("emissive_power"), kinds.FLUX)
    if not typed and "pyrometer_band" not in written.inherited(flame, "setup"):
        typed, power = in_si(flame.get("pyrometer"), kinds.TEMPERATURE), 4  # by σT⁴
    return power * typed[1] / typed[0] if typed and typed[0] > 0 and typed[1] else None
