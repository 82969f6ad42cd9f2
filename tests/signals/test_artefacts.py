"""The detectors against simulated signals with no fault but noise, flicker, rounding and edges."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import erf

from flamrad.signals import artefacts
from flamrad.signals.sampling import estimate_noise

X = np.linspace(0, 1, 600)


def flickering_bands(rng):
    keep = np.exp(-1 / rng.uniform(2, 8))
    flicker = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(0, rng.uniform(0.01, 0.03), X.size))
    bands = 0.6 * np.exp(-(((X - 0.25) / 0.03) ** 2)) + np.exp(-(((X - 0.5) / 0.03) ** 4))
    return (bands + rng.uniform(0, 0.3) * (1 - X)) * (1 + flicker) + rng.normal(0, 5e-4, X.size)


def shoulder_before_a_filter(rng):
    edge = 1 - 0.3 * (1 + erf((X - rng.uniform(0.45, 0.55)) / rng.uniform(0.004, 0.02)))
    return np.exp(-(((X - 0.5) / 0.4) ** 2)) * edge + rng.normal(0, rng.uniform(0.001, 0.01), X.size)


def coarsely_rounded(rng):
    return np.round(300 * np.exp(-(((X - 0.5) / 0.15) ** 2)) + rng.normal(2, rng.uniform(0.1, 0.6), X.size))


@pytest.mark.parametrize("signal", [flickering_bands, shoulder_before_a_filter, coarsely_rounded])
def test_a_sound_signal_has_no_rail_and_no_step(signal):
    for seed in range(150):
        y = signal(np.random.default_rng(seed))
        assert not (artefacts.at_rail(y, spectral=True) | artefacts.at_floor(y)).any(), seed
        assert not artefacts.steps(y, estimate_noise(y), resolved=bool(seed % 2)), seed


def test_a_rail_is_found_under_flicker_and_later_noise():
    rngs = map(np.random.default_rng, range(100))
    clipped = (np.minimum(flickering_bands(rng), 0.7) + rng.normal(0, 5e-4, X.size) for rng in rngs)
    assert np.mean([artefacts.at_rail(y, spectral=True).any() for y in clipped]) >= 0.9


def test_few_readings_are_at_a_rail_only_if_they_repeat_to_the_last_digit():
    held = np.array([794.9, 954.7, 1236.8, 1372.0, 1372.0, 1372.0, 1239.8, 954.9, 800.7])
    assert list(np.flatnonzero(artefacts.at_rail(held))) == [3, 4, 5]
    assert artefacts.at_rail(np.array([1469.68, 1573.04, 1743.28, 1854, 1854, 1854, 1665.16, 1469.68])).any()
    fahrenheit = np.random.default_rng(0).normal(1800, 0.7, 400).round()
    assert not artefacts.at_rail((fahrenheit - 32) / 1.8).any()
    assert not artefacts.at_rail(np.array([900.0, 1340, 1360, 1370, 1370, 1370, 1360, 1350, 910])).any()


def test_the_faint_end_of_a_band_is_no_step():
    cut_off_wing = 4e-3 * (X < 0.5) + 2e-3 + np.exp(-(((X - 0.56) / 0.02) ** 2))
    assert not artefacts.steps(cut_off_wing, estimate_noise(cut_off_wing), resolved=False)
