import numpy as np
import pytest
from scipy.special import expn

from flamrad.physics.gas import ATMOSPHERE, default_bands
from flamrad.physics.gray_gases.envelope import Envelope
from flamrad.physics.gray_gases.gray_bands import first_bands
from flamrad.physics.gray_gases.trial_paths import PLACES, peaked_slabs
from flamrad.physics.gray_gases.weighted_sum import first_sum

CHOSEN = np.random.default_rng(0).uniform(-1, 1, (20, PLACES))


def envelope(**amounts):
    return Envelope(default_bands(), ATMOSPHERE, (400.0, 2000.0), (0.1, 10.0), **amounts)


def test_a_slab_of_gray_particles_sends_the_flux_of_the_exponential_integral():
    gray = envelope(particles=1e-6, particle_spectrum=np.full(default_bands().whole[0].size, 3e5))
    slabs = peaked_slabs(gray, CHOSEN)
    passed = 2 * expn(3, np.cumsum(3e5 * slabs.cells.amounts[..., -1] * slabs.length, axis=1))
    wanted = np.sum(-np.diff(passed, prepend=1) * slabs.blackbody, axis=1)
    np.testing.assert_allclose(slabs.emitted, wanted, rtol=0.01)
    assert np.abs(slabs.errors(first_sum(gray, 1, constant=True).at(slabs.cells))).max() < 1e-3


def test_no_trial_holds_more_gas_than_there_is_room_for():
    oxy_fuel = envelope(co2=(0.3, 0.9), h2o=(0.1, 0.6), other_gases={"o2": 0.05})
    gases = peaked_slabs(oxy_fuel, CHOSEN).cells.amounts[..., :2]
    assert gases.sum(axis=-1).max() == pytest.approx(0.95)
    assert (gases >= np.array([0.3, 0.1]) - 1e-12).all()


@pytest.mark.parametrize("first", [lambda of: first_sum(of, 5, False), lambda of: first_bands(of, (0, 2, 1))])
def test_the_slopes_of_the_errors_are_their_differences(first):
    sooty = envelope(co2=(0.0, 0.1), h2o=(0.1, 0.2), soot=1e-6)
    form, slabs = first(sooty), peaked_slabs(sooty, CHOSEN)
    offset, step = np.random.default_rng(1).normal(0, [[0.3], [1e-6]], (2, form.parameters.size))
    at = [form.with_parameters(form.parameters + offset + n * step).at(slabs.cells) for n in (-1, 0, 1)]
    differences = (slabs.errors(at[2]) - slabs.errors(at[0])) / 2
    np.testing.assert_allclose(slabs.errors_and_slopes(at[1])[1] @ step, differences, rtol=0.02, atol=1e-8)
