"""The XML that closes an SPE file of version 3, as LightField writes it."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.instruments.xml_settings import leaves
from flamrad.formats.tables.table import Settings
from flamrad.numerics.arrays import Array

# Files and dates, readings of the camera's state, what follows from the exposure and the region,
# triggering, and the length of a series.
_HARMLESS = re.compile(
    r"FileNameGeneration|OutputFiles|File$|Date$|WavelengthCalibration|CalibrationInformation|Export|Status$"
    r"|Temperature/Reading|Cleaning/|ReadoutControl/Time|^Acquisition/|Experiment/Acquisition/|HardwareIO/"
    r"|[dD]elay|ShutterTiming/Mode|CosmicRay|Blemish|computerInterface"
)
_IDENTITY = {"model", "serialNumber"}
_GATES = ("RepetitiveGate/Pulse/width", "StartingGate/Pulse/width", "EndingGate/Pulse/width")


def lightfield_state(footer: Element) -> tuple[Exposure | None, Settings]:
    """The exposure, and the other settings of the camera and the spectrometer, by their paths."""
    devices = (*footer.iterfind(".//Camera"), *footer.iterfind(".//Spectrometer"))
    found: dict[str, str] = {}
    for place, value in (leaf for device in devices for leaf in leaves(device)):
        found[place] = f"{found[place]}, {value}" if place in found else value  # as for several regions
    for device in devices:
        found |= {f"{device.tag}/{name}": device.attrib[name] for name in device.attrib.keys() & _IDENTITY}
    found = {place: value for place, value in sorted(found.items()) if not _HARMLESS.search(place)}

    def take(ending: str) -> str:
        place = next((place for place in found if place.endswith(ending)), None)
        return found.pop(place).partition(",")[0] if place else ""

    mode = next((value for place, value in found.items() if place.endswith("Gating/Mode")), "")
    repetitive, first, last = map(take, _GATES)
    seconds = float(take("ShutterTiming/ExposureTime") or 0) / 1e3
    if mode == "Repetitive" and repetitive:
        seconds = float(repetitive) / 1e9
    elif mode == "Sequential" and first and last:
        seconds = float(first) / 1e9 if float(first) == float(last) else 0.0
        if not seconds:
            found["gate width"] = f"{first} ns, changing to {last} ns"
    if not is_duration(seconds):
        return None, tuple(found.items())
    on_chip = int(take("ReadoutControl/Accumulations") or 1)
    combined = int(take("FrameCombination/FramesCombined") or 1)
    summed = take("FrameCombination/Method") == "Sum"
    exposure = Exposure(
        seconds,
        accumulations=max(on_chip * (combined if summed else 1), 1),
        averages=1 if summed else combined,
    )
    return exposure, tuple(found.items())


def lightfield_wavelengths(footer: Element, region: Element) -> Array | None:
    """The calibration may be that of the whole sensor, of which the region takes a part, in bins."""
    if listed := footer.findtext("Calibrations/WavelengthMapping/Wavelength"):
        wavelengths = np.array(listed.split(","), float)
    elif listed := footer.findtext("Calibrations/WavelengthMapping/WavelengthError"):
        wavelengths = np.array([pair.partition(",")[0] for pair in listed.split()], float)
    else:
        return None
    width = int(region.attrib["width"])
    if wavelengths.size == width:
        return wavelengths
    own = region.attrib["calibrations"].split(",")
    [mapping] = (m for m in footer.iterfind("Calibrations/SensorMapping") if m.get("id") in own)
    first, binning = int(mapping.attrib["x"]), int(mapping.attrib["xBinning"])
    return np.asarray(wavelengths[first : first + width * binning].reshape(width, binning).mean(1))
