"""Grosshandler's emittances, from the figures that he prints."""

from pathlib import Path

import pytest

import flamrad

RUN = Path(__file__).resolve().parents[2] / "examples" / "methanol-coal"


def test_his_intensities_give_his_total_and_particle_emittances():
    ds = flamrad.reduce(RUN, draws=0)
    assert ds.emittance_total.values == pytest.approx([0.098, 0.135], abs=5e-4)
    assert ds.emittance_particles.sel(measurement="coal") == pytest.approx(0.041, abs=5e-4)
    assert ds.verdict == "good"


def test_his_mean_composition_predicts_what_radcal_does():
    ds = flamrad.reduce(RUN, draws=0, overrides={"setup.gas_bands": "radcal"})
    assert ds.predicted_intensity.sel(measurement="methanol") == pytest.approx(1.08e4, rel=0.02)
