"""The pages and figures of rigs other than the papers'. All the data are simulated."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import flamrad
from bench_rig import WAVELENGTH, Rig, planck
from flamrad import plot
from flamrad.present.report.document import render_page
from html_reader import Page


def spectrum(intensity, microns=WAVELENGTH):
    return pd.DataFrame({"wavelength (um)": microns, "intensity (W/m2/sr/um)": intensity})


def reduced(*measurements, setup=None, **more):
    setup = {"path_length": "20 cm", "wall_temperature": "300 K", **(setup or {})}
    keys = {"format": 1, "name": "rig", "setup": setup, "measurement": list(measurements)}
    return flamrad.reduce(keys | more, draws=0)


def page_of(ds):
    page = Page(render_page(ds))
    assert not re.search(r"\b(nan|inf|None)\b", page.text())
    return page


def test_two_colours_are_markers_and_their_temperature_leads_the_page():
    microns = np.array([0.65, 0.9])
    light = -np.expm1(-5.3 * 0.4e-6 * 0.2 / (1e-6 * microns)) * planck(microns, 1700)
    flame = {"name": "flame", "spectrum": spectrum(light, microns), "particles": {"material": "soot"}}
    ds = reduced(flame, materials={"soot": {"dispersion_constant": 5.3}})
    page = page_of(ds)
    assert page.cell("results", "flame", "Particles' temperature K") == "1700"
    assert "Mean temperature" not in page.text("results")
    assert float(page.cell("results", "flame", "Soot volume fraction ppm")) == pytest.approx(0.4, 0.01)
    assert (
        "totals" not in page.ids
        and "gas bands" not in page.text("spectral_intensity").partition("Continuum")[0]
    )
    assert {line.get_linestyle() for line in plot.spectral_intensity(ds).axes[0].lines} == {"None"}


def test_a_mean_temperature_from_the_light_is_called_so():
    microns = np.linspace(0.6, 0.9, 31)
    light = spectrum(0.2 * planck(microns, 1600), microns)
    ds = reduced(
        {"name": "flame", "spectrum": light, "particles": {"material": "ash"}}, materials={"ash": {}}
    )
    assert page_of(ds).cell("results", "flame", "Mean temperature K") == "1600 from the particles' light"


def test_schmidts_method_has_its_table_and_its_figure():
    absorptance, source = 0.2 + 0.05 * WAVELENGTH, planck(WAVELENGTH, 1200)
    own = absorptance * planck(WAVELENGTH, 1500)
    ds = reduced(
        {"name": "flame", "spectrum": spectrum(own), "backlit": "both", "source": "furnace"},
        {"name": "both", "spectrum": spectrum(own + (1 - absorptance) * source)},
        {"name": "furnace", "spectrum": spectrum(source)},
        setup={"far_wall_temperature": "100 K"},
    )
    page = page_of(ds)
    assert page.cell("results", "flame", "Emission temperature K, by wavelength") == "1500"
    assert "source alone" in page.text("spectral_intensity")
    left, right = plot.backlit(ds).axes
    assert left.lines[0].get_ydata() == pytest.approx(absorptance, 1e-4)
    assert right.lines[0].get_ydata() == pytest.approx(1500, 1e-4)
    assert plot.backlit(ds, ax=Figure().subplots()).axes[0].get_ylabel() == "Temperature (K)"


def test_a_lamp_with_no_unit_gives_a_shape_and_claims_no_intensity(tmp_path):
    rig, microns = Rig(tmp_path), np.linspace(0.6, 0.9, 61)
    rig.scan("lamp", planck(microns, 2500), microns=microns)
    rig.table("table", wavelength__um=microns, radiance=planck(microns, 2500) / 1000)
    rig.scan("glow", 0.3 * planck(microns, 1500), microns=microns)
    rig.calibration('[[lamp]]\nscan = "lamp.csv"\nradiance = "table.csv"')
    ds = flamrad.reduce(rig.run('[[measurement]]\nname = "glow"\nscans = ["glow.csv"]'), draws=0)
    page = page_of(ds)
    assert "W/m²" not in page.text() and "lamp" in page.text("response")
    assert "only the shapes" in page.text("spectral_intensity")
    assert page.cell("results", "glow", "Colour temperature K") == "1500"
    x, y = plot.spectral_intensity(ds).axes[0].lines[0].get_data()
    assert y / y[-1] == pytest.approx(planck(x, 1500) / planck(x[-1], 1500), 1e-3)


def test_joined_ranges_are_no_repeats_and_their_overlap_is_given(tmp_path):
    rig = Rig(tmp_path)
    for name, microns, gain in (("short", WAVELENGTH[:200], 1), ("long", WAVELENGTH[150:], 1.01)):
        rig.scan(name, gain * 0.3 * planck(microns, 1500), microns=microns)
    run = rig.run('[[measurement]]\nname = "flame"\nscans = ["long.csv", "short.csv"]')
    page = page_of(flamrad.reduce(run, draws=0))
    assert "later scans" not in page.text("raw_scans")
    assert page.cell("raw_scans", "flame", "Overlap µm") == "4 to 4.98"
    steps = {"long.csv": "+1.0 %", "short.csv": "−1.0 %"}
    assert page.cell("raw_scans", "flame", "Step") == steps[page.cell("raw_scans", "flame", "Scan")]


def test_a_half_traverse_with_repeats_is_mirrored_and_its_line_joins_the_means():
    readings = {
        "position (cm)": [0, 5, 10, 0, 5, 10],
        "temperature (K)": [1500, 1480, 1400, 1510, np.nan, 1410],
    }
    flame = {"name": "flame", "pyrometer": "900 K", "traverse": pd.DataFrame(readings)}
    ds = reduced(flame, setup={"symmetric": True}, thermocouple={"corrected": True})
    assert "mirror image" in page_of(ds).text("traverses")
    read, means = plot.traverses(ds).axes[0].lines
    assert read.get_linestyle() == "None"
    assert means.get_xdata() == pytest.approx([-10, -5, 0, 5, 10])
    assert means.get_ydata() == pytest.approx([1405, 1480, 1505, 1480, 1405])


@pytest.mark.parametrize(("end", "mark"), [("lowest", "← window"), ("highest", "window →")])
def test_a_traverse_shows_which_end_faces_the_window(end, mark):
    traverse = pd.DataFrame({"position (cm)": [0, 10, 20], "temperature (K)": [1400, 1500, 1450]})
    flame = {"name": "flame", "pyrometer": "900 K", "traverse": traverse}
    ds = reduced(flame, setup={"window_at": end}, thermocouple={"corrected": True})
    assert [text.get_text() for text in plot.traverses(ds).axes[0].texts] == [mark]
