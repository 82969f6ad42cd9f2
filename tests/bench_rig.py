"""A simulated spectrometer whose answers are known in closed form. It uses none of flamrad's physics."""

import numpy as np
from scipy import constants

WAVELENGTH = np.linspace(1.0, 8.0, 351)  # µm
SETUP = """
[setup]
path_length = "20 cm"
wall_temperature = "350 K"
[thermocouple]
shape = "cylinder"
diameter = "0.1 mm"
emissivity = "0.25 ± 0.05"
velocity = "4 m/s"
"""


def planck(microns, kelvin):
    """W/m²/sr/µm."""
    metres = np.asarray(microns) * 1e-6
    exponent = constants.h * constants.c / (metres * constants.k * kelvin)
    return 2 * constants.h * constants.c**2 / metres**5 / np.expm1(exponent) * 1e-6


def response(microns):
    """mV per W/m²/sr/µm."""
    return 1e-3 * (1 + 0.3 * np.sin(microns))


class Rig:
    def __init__(self, folder):
        self.folder = folder
        self.scan("blackbody", planck(WAVELENGTH, 1300))
        self.calibration('[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 K"')

    def table(self, name, **columns):
        """Columns as header=values, with the unit after two underscores."""
        header = ",".join(key.replace("__", " (") + ")" * ("__" in key) for key in columns)
        rows = np.column_stack(np.broadcast_arrays(*columns.values()))
        np.savetxt(self.folder / f"{name}.csv", rows, "%.10g", ",", header=header, comments="")

    def scan(self, name, intensity, offset=0.0, microns=WAVELENGTH, **more):
        self.table(name, wavelength__um=microns, signal__mV=response(microns) * intensity + offset, **more)

    def spectrum(self, name, intensity, microns=WAVELENGTH):
        self.table(name, wavelength__um=microns, **{"intensity__W/m2/sr/um": intensity})

    def calibration(self, text):
        (self.folder / "calibration.toml").write_text(f"format = 1\n{text}\n", "utf-8")

    def run(self, text):
        path = self.folder / "run.toml"
        path.write_text(f'format = 1\nname = "bench"\ncalibration = "calibration.toml"\n{text}\n', "utf-8")
        return path


def flags_of(ds, measurement):
    bits = int(ds["flags"].sel(measurement=measurement))
    masks = zip(ds["flags"].flag_meanings.split(), ds["flags"].flag_masks, strict=True)
    return {name for name, mask in masks if bits & mask}


def warnings_of(ds):
    return " ".join(ds["warning_text"].values) if "warning_text" in ds else ""
