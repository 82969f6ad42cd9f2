"""The forward model against a measured fire. It falls short of the gauges, and a test says by how much."""

import runpy
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(Path(__file__).parents[1] / "scripts/methanol_fire.py"))


def test_the_rays_give_a_cylinders_volume_from_afar(script):
    """A thin, even emitter sends a gauge its volume over the square of its distance."""
    weight, length, z, r = script["rays"](2000.0, 50.0, (16, 60, 8))
    radius, top = script["EDGE"], script["TOP"]
    seen = weight @ np.sum(length * ((z > 0) & (z < top) & (r < radius)), axis=1)
    assert seen == pytest.approx(np.pi * radius**2 * top / 2000**2, rel=0.01)


def test_the_side_gauges_are_underpredicted_as_the_manual_says(script, shared):
    found = script["compare"](shared / "real/methanol-fire", (5, 30, 12), following=False)
    steady, fluctuating = found["mean fields"], found["with temperature_rms"]
    assert len(found) == 19
    assert (fluctuating > 1.2 * steady).all()
    # The manual's figures, within what these fewer rays change. They record a result, and are no target.
    assert (steady.median(), fluctuating.median()) == pytest.approx((0.39, 0.52), abs=0.03)
