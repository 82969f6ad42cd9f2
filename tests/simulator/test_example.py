import re
from pathlib import Path

import numpy as np
import pytest

import flamrad
from flamrad.simulator.campaign import MONOCHROMATOR, simulate
from flamrad.simulator.monochromator import Optics

PROJECT = Path(__file__).parents[2]
NUMBER = re.compile(r"-?\d+\.\d+")


def test_the_committed_example_is_what_the_command_writes(command, tmp_path):
    assert command("example", tmp_path).status == 0
    written = {file.relative_to(tmp_path) for file in tmp_path.glob("*/*/*")}
    kept = {
        file.relative_to(PROJECT) for top in ("raw", "calibrations") for file in PROJECT.glob(f"{top}/*/*")
    }
    assert written <= kept
    assert len(written) > 30
    for name in written:
        new, old = ((folder / name).read_text("utf-8") for folder in (tmp_path, PROJECT))
        assert new.startswith("# Simulated")
        assert NUMBER.sub("", new) == NUMBER.sub("", old)
        # Another processor may round a last digit the other way.
        np.testing.assert_allclose(
            *(np.array(NUMBER.findall(text), float) for text in (new, old)), atol=0.0011
        )


def test_the_example_replaces_no_file(command, tmp_path):
    mine = tmp_path / "raw/pyrometer/run.toml"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    failed = command("example", tmp_path)
    assert failed.status == 1
    assert str(mine) in failed.err
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [mine]
    assert mine.read_text() == "mine"


@pytest.mark.parametrize(
    "optics",
    [
        Optics(reach=(11e-6, 1.05e-6), drum_start=0, drum_rate=120, slit=12),
        Optics("KBr", (1.05e-6, 16e-6), slit=1.5, samples=1501),
        Optics("CaF2", (1.1e-6, 8.5e-6), drum_start=25, drum_rate=-2, slit=0.08),
    ],
    ids=lambda optics: optics.crystal,
)
def test_other_prisms_scales_and_slits_give_the_truth_within_the_uncertainty(tmp_path, optics):
    campaign = simulate(7, optics)
    campaign.write(tmp_path)
    # The simulator has only the errors that its files state.
    ds = flamrad.reduce(tmp_path / MONOCHROMATOR, draws=40, overrides={"setup.unstated": "exact"})
    for quantity, truth in vars(campaign.truths[MONOCHROMATOR]).items():
        found = ds.sel({ds[quantity].dims[0]: list(truth)})
        assert np.all(np.abs(found[quantity] - list(truth.values())) < 3 * found[f"u_{quantity}"])
        assert np.all(found[f"u_{quantity}"] < 0.05 * found[quantity])
