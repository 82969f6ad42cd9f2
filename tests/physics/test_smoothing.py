import numpy as np
import pytest
from scipy import ndimage

from flamrad.signals.smoothing import gaussian_smooth, running_mean, running_median

SIGNALS = np.random.default_rng(0).standard_normal((3, 40))


@pytest.mark.parametrize("sigma", [0.5, 3.3, 25])
def test_the_gaussian_is_scipys(sigma):
    assert gaussian_smooth(SIGNALS, sigma) == pytest.approx(ndimage.gaussian_filter1d(SIGNALS, sigma))


@pytest.mark.parametrize("width", [1, 4, 5])
def test_the_running_mean_is_scipys(width):
    assert running_mean(SIGNALS, width) == pytest.approx(
        ndimage.uniform_filter1d(SIGNALS, width, mode="nearest")
    )


def test_the_running_median_is_scipys():
    assert running_median(SIGNALS[0], 5) == pytest.approx(
        ndimage.median_filter(SIGNALS[0], 5, mode="nearest")
    )
