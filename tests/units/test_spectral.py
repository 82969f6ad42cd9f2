"""Each spelling against its value worked by hand."""

import numpy as np
import pytest
from scipy.constants import N_A, c, h

from flamrad import InputError
from flamrad.units import kinds
from flamrad.units.kinds import si_factors
from flamrad.units.spectral import spectral_unit, unit_of_spectrum

AT = np.array(0.5e-6)
PHOTON = h * c / AT


@pytest.mark.parametrize(
    ("si", "spellings"),
    [
        (
            1e13,
            ["W/(sr cm^2 nm)", "Watts/cm2/sr/nm", "W/sr-cm2-nm", "W/cm^2.sr.nm", "W/CM2/SR/NM", "W/cm2srnm"],
        ),
        (1e7, ["µW cm⁻² nm⁻¹ sr⁻¹", "µWatt/sq cm/str/nm", "uWcm-2sr-1nm-1", "10⁻⁶ W/cm²/sr/nm"]),
        (1e7, ["microwatts per square centimeter per steradian per nanometer", "x10^-2 W/m2/sr/nm"]),
        (1e6, ["mW/(m2·sr·nm)", "W cm-3 sr-1", "1E-3 W/m2/sr/nm", "milliwatts/sqm/sr/nm"]),
        (1e4, ["microflicks"]),
        (1e7, ["erg/s/cm2/sr/Å"]),
        (1e-2 / AT**2, ["W/m2/sr/cm-1", "W/(m2 sr cm^-1)"]),
        (1e2 / AT**2, ["W/(cm2 sr cm-1)", "W/cm/sr"]),
        (c / AT**2, ["W/m2/sr/Hz"]),
        (1e13 * PHOTON, ["photons/s/cm2/sr/nm", "ph s-1 cm-2 sr-1 nm-1", "quanta/(sec cm² sr nm)"]),
        (1e3 * N_A * PHOTON, ["µmol/s/m2/sr/nm", "umol photons m-2 s-1 sr-1 nm-1"]),
    ],
)
def test_a_radiance_is_read_as_certificates_spell_it(si, spellings):
    for spelling in spellings:
        unit = spectral_unit(spelling)
        assert unit and unit.absolute and unit.factor(AT) == pytest.approx(si, rel=1e-9, abs=0), spelling


@pytest.mark.parametrize(
    ("power", "spellings"),
    [
        (0, ["uW/cm2/nm", "W/cm3", "W/nm", "mW/sr/nm", "uJ/cm2/nm", "a.u.", "arb. units", "%", "a.u./nm"]),
        (-1, ["photons/s/cm2/nm", "umol/m2/s/nm", "photons/nm", "photons/s/sr/nm"]),
        (-2, ["W/m2/cm-1", "a.u./cm-1", "W/m2/Hz"]),
    ],
)
def test_any_other_measure_of_light_is_a_shape(power, spellings):
    for spelling in spellings:
        unit = unit_of_spectrum(spelling, True, "intensity")
        assert (unit.absolute, unit.power) == (False, power), spelling


@pytest.mark.parametrize("raw", ["counts", "counts/s/nm", "mV", "W/m2/sr", "1/s", "MW/CM2/SR/NM"])
def test_a_raw_signal_is_no_spectrum(raw):
    with pytest.raises(InputError, match="goes under scans"):
        unit_of_spectrum(raw, True, "intensity")


@pytest.mark.parametrize(
    ("per_second", "spellings"),
    [
        (1, ["cps", "c/s", "counts per second", "cts/sec", "Hz", "1/s", "e-/s"]),
        (1e3, ["kcps", "kHz", "counts/ms"]),
    ],
)
def test_count_rates(per_second, spellings):
    for spelling in spellings:
        assert si_factors(spelling, kinds.COUNT_RATE)[0] == pytest.approx(per_second), spelling
