"""A bare folder of each rig is taken to its report in the page alone. The answers are closed forms."""

import numpy as np
import pytest
import xarray as xr

from bench_rig import WAVELENGTH, Rig, planck
from optical_rig import band_intensity

FLAME = 0.3 * planck(WAVELENGTH, 1600)


def typed(tab, pyrometer, temperature):
    """With no files, the page starts from an empty folder and one row."""
    tab.open()
    tab.page.get_by_label("Its files are in").select_option(label="A new, empty folder")
    tab.page.get_by_label("Name of the new folder").fill("day")
    tab.press("Start the run")
    tab.step("logbook")
    tab.cell("flame: Pyrometer", pyrometer)
    tab.cell("flame: Temperature", temperature)


def total_pyrometer(tab, rig):
    typed(tab, "990 K", "1560 K")
    tab.paste(
        "flame: Name",
        "name\tpyrometer (K)\ttemperature (K)\tgas only\tmaterial\tamount\n"
        "gas\t850\t1560\t\t\t\nflame\t990\t1560\tgas\tsoot\t0.3 ppm\n",
    )
    tab.step("rig")
    tab.answer("Emissivity dial", None)
    tab.answer("Path length", "20")
    return "emittance_particles", (990**4 - 850**4) / (1560**4 - 850**4)


def band_pyrometer(tab, rig):
    typed(tab, "1280 K", "1600 K")
    tab.step("rig")
    tab.answer("Emissivity dial", "0.8")
    tab.answer("Pyrometer band", "0.85 to 1.08 um")
    return "emittance_total", 0.8 * band_intensity(0.85, 1.08, 1280) / band_intensity(0.85, 1.08, 1600)


def one_wavelength(tab, rig):
    typed(tab, "1126.85", "1326.85")  # the columns are in °C
    tab.step("rig")
    tab.answer("Emissivity dial", None)
    tab.answer("Pyrometer band", "0.65 um")
    return "emittance_total", planck(0.65, 1400) / planck(0.65, 1600)


def logged_reading(tab, rig):
    seconds = np.arange(120)
    rig.table("log", time__s=seconds, temperature__K=np.where(seconds < 20, 400, 1000 + np.sin(seconds)))
    tab.start("day")
    tab.choose("This file is", "Pyrometer's log")
    tab.answer("Time to average", "30 to 90 s")
    tab.step("logbook")
    tab.cell("flame: Temperature", "1600 K")
    tab.step("rig")
    tab.answer("Emissivity dial", None)
    return "emittance_total", (1000 / 1600) ** 4


def two_colours(tab, rig):
    colours = np.array([0.65, 0.9])
    rig.spectrum("flame", -np.expm1(-5.3 * 4e-7 * 0.2 / (colours * 1e-6)) * planck(colours, 1700), colours)
    tab.start("day")
    tab.step("logbook")
    tab.cell("flame: Material", "soot")
    tab.step("rig")
    tab.answer("Path length", "20")
    tab.answer("Dispersion constant", "5.3")
    return "soot_volume_fraction", 4e-7


def source_behind_the_flame(tab, rig):
    typed(tab, "1100 K", "x")
    tab.cell("flame: Temperature", "")
    tab.paste("flame: Name", "name\tpyrometer (K)\nboth\t1550\nsource\t1550")
    tab.choose("Add a column", "Flame with source behind")
    tab.cell("flame: Flame with source behind", "both")
    tab.cell("flame: Source alone", "source")
    tab.step("rig")
    tab.answer("Emissivity dial", None)
    return "emission_temperature", 1550


def calibrated_spectrum(tab, rig):
    rig.spectrum("spectrum", FLAME)
    tab.start("day")
    return "colour_temperature", 1600


def scans(tab, name="flame"):
    tab.step("logbook")
    tab.cell(f"{name}: Temperature", "1600 K")
    for step in ("rig", "calibration"):
        tab.step(step)
        tab.answer("Gain", None)
        tab.answer("Zero", None)


def scans_and_a_blackbody(tab, rig):
    rig.scan("scan", FLAME)
    rig.scan("furnace", planck(WAVELENGTH, 1300))  # nothing in its name tells that it is the blackbody
    tab.start("day")
    tab.file("furnace.csv")
    tab.choose("This file is", "Scan of a blackbody")
    tab.step("logbook")
    tab.cell("flame: Temperature", "1600 K")
    tab.step("rig")
    tab.answer("Gain", None)
    tab.answer("Zero", None)
    tab.step("calibration")
    tab.answer("Temperature", "1026.85")
    tab.answer("Emissivity", None)
    return "emittance_total", 0.3


def scans_and_a_lamp(tab, rig):
    rig.scan("scan", FLAME)
    rig.scan("lamp", radiance := 0.4 * planck(WAVELENGTH, 2000))
    rig.table("certificate", wavelength__um=WAVELENGTH, **{"radiance__W/m2/sr/um": radiance})
    tab.start("day")
    scans(tab)
    return "emittance_total", 0.3


def several_ranges(tab, rig):
    rig.scan("flame", FLAME[:200], microns=WAVELENGTH[:200])
    rig.scan("blackbody", planck(WAVELENGTH[:200], 1300), microns=WAVELENGTH[:200])
    tab.start("day")
    scans(tab)
    tab.answer("Room temperature", None)
    tab.answer("Temperature", "1300 K")
    tab.answer("Emissivity", None)
    rig.scan("long", 3 * FLAME[150:], microns=WAVELENGTH[150:])
    rig.scan("long-blackbody", 3 * planck(WAVELENGTH[150:], 1300), microns=WAVELENGTH[150:])
    tab.step("files")
    tab.press("Add as guessed")
    tab.file("long-blackbody.csv")
    tab.choose("of", "A new one")
    tab.file("long.csv")
    tab.choose("of", "flame")
    tab.answer("Calibration", "calibration-2.toml")
    tab.step("calibration")
    for label, value in (("Temperature", "1300 K"), ("Emissivity", "1")):
        field = tab.page.locator(".field.question", has_text=label).first.locator("[name=value]")
        field.fill(value)
        field.press("Enter")
        tab.rest()
    return "emittance_total", 0.3


def half_a_traverse(tab, rig):
    kelvin = np.linspace(1600**4, 1100**4, 11) ** 0.25
    rig.table("traverse", position__cm=np.linspace(0, 10, 11), temperature__K=kelvin)
    tab.start("day")
    tab.step("logbook")
    tab.cell("flame: Pyrometer", "990 K")
    tab.step("rig")
    tab.answer("The readings are gas temperatures already", True)
    tab.answer("The traverse is half of a symmetric flame", True)
    tab.answer("Path length", "20")
    tab.answer("Averaging of a traverse", None)
    tab.answer("Emissivity dial", None)
    return "mean_temperature", (1600**4 - 0.5 * (1600**4 - 1100**4)) ** 0.25


RIGS = (
    *(total_pyrometer, band_pyrometer, one_wavelength, logged_reading, two_colours, source_behind_the_flame),
    *(calibrated_spectrum, scans_and_a_blackbody, scans_and_a_lamp, several_ranges, half_a_traverse),
)


@pytest.mark.parametrize("walk", RIGS)
def test_a_bare_folder_is_taken_to_its_report(tab, day, walk):
    rig = Rig(day)
    for file in day.iterdir():
        file.unlink()
    variable, answer = walk(tab, rig)
    assert tab.verdict().startswith("Good"), tab.page.locator("#warnings").inner_text()
    assert tab.server.request("/report?run=day/run.toml")[0] == 200
    with xr.open_dataset(tab.server.root / "processed/day.nc") as ds:
        assert ds[variable].sel(measurement="flame").item() == pytest.approx(answer, rel=1e-3)
