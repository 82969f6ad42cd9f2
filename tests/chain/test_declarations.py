"""Each step reads and writes what it declares: no more, which it cannot, and no less."""

import tomllib
from collections import defaultdict

import pandas as pd
import pytest

import flamrad
from bench_rig import WAVELENGTH, planck
from flamrad import stages
from flamrad.chain.running import Chain
from flamrad.chain.steps import Stage, UndeclaredError, Work, step
from flamrad.checks import CHECKS
from flamrad.dataset.access import values
from flamrad.dataset.schema import DECLARED
from flamrad.dataset.workspace import Workspace
from flamrad.pipeline import CONCLUDING, MEASURING
from gray_rig import powder_run

STAGES = (*MEASURING, *CONCLUDING)
STEPS = [one for stage in STAGES for one in stage.steps]


@pytest.mark.parametrize(
    "body",
    [
        lambda work: values(work, "pressure"),
        lambda work: "pressure" in work,
        lambda work: work.put(pressure=[1]),
    ],
)
def test_a_step_cannot_touch_what_it_does_not_declare(body):
    space = Workspace()
    space.store({"pressure": [1e5]})
    with pytest.raises(UndeclaredError, match="pressure"):
        Chain([Stage("stray", (step(reads=["position"], writes=["path_length"])(body),))], None).run(space)


def test_a_step_reads_only_what_has_been_made_before_it():
    made = set(stages.new_dataset(stages.read_run(powder_run())).variables)
    of_the_monte_carlo = {
        name for name in DECLARED if name.startswith(("random_", "draws_", "probe_", "source", "u_continuum"))
    }
    for one in STEPS:
        made |= of_the_monte_carlo if one is CONCLUDING[0].steps[0] else set()
        assert set(one.reads) <= made | set(one.writes), one.name
        assert set(one.writes) <= set(DECLARED), one.name
        # The particles' temperature is found early only where it must stand in for the gas's.
        assert (set(one.writes) - set(one.reads)) & made <= {"particle_temperature"}, one.name
        made |= set(one.writes)


def test_every_stage_is_public_and_every_check_follows_one():
    assert {stage.name for stage in STAGES} == set(stages.__all__) - {"new_dataset", "read_run"}
    assert {check.stage for check in CHECKS} <= {stage.name for stage in STAGES}
    assert len({check.name for check in CHECKS}) == len(CHECKS)
    assert all(one.summary for one in STEPS) and all(check.title for check in CHECKS)


def test_a_step_uses_all_that_it_declares_to_read(shared, monkeypatch):
    touched, allow = defaultdict(set), Work._allow

    def watched(self, names, declared, verb):
        touched[self._step] |= set(names)
        allow(self, names, declared, verb)

    monkeypatch.setattr(Work, "_allow", watched)
    trials = shared / "reference/trials"
    cases = (
        "particle-jet profile-and-breadth backlit two-colour soot-infrared sound-fouling short-wire lamp "
        "two-ranges"
    )
    for case in (*cases.split(), "air-before-pyrometer", "refractory-unstated", "../../real/nist-pool-fires"):
        flamrad.reduce(trials / case, draws=2)
    flamrad.reduce(trials / "pressurised", draws=0, overrides={"particles.gas_flow_pressure": "1 atm"})
    run = tomllib.loads((trials / "refractory-spectra/run.toml").read_text("utf-8"))
    monkeypatch.chdir(trials / "refractory-spectra")
    del run["measurement"][2]["gas_only"]
    run["measurement"][1] |= {"gas_only": "model", "setup": {"retrieve": "profile"}}
    flamrad.reduce(run, draws=0)
    run["measurement"][1]["particles"]["temperature"] = "colour"
    run["measurement"][3] |= {"gas_only": None, "particles": None, "traverse": None, "temperature": "1500 K"}
    run["measurement"][2] |= {
        "traverse": None,
        "temperature": "1500 K",
        "composition": {"co2": 0.1, "h2o": 0.2},
    }
    flamrad.reduce(run, draws=0)
    run["measurement"][1] |= {"gas_only": None, "traverse": None, "setup": None}
    flamrad.reduce(run, draws=0)
    flamrad.reduce(trials / "../slips/irradiance-spectrum", draws=0)
    spheres = {"materials.ash.refractive_index": [1.6, 0.3], "materials.ash.sizes.median_diameter": "1 um"}
    flamrad.reduce(powder_run(), draws=0, overrides=spheres)
    flamrad.reduce(optical_run(), draws=0)
    flamrad.reduce(optical_run(unit=""), draws=0)
    idle = {one.name: idle for one in STEPS if (idle := set(one.reads) - touched[one])}
    # Declared so that this step fills in the mean temperature again after an edit has remade it.
    assert idle == {"stand_in": {"gas_temperature"}}


def optical_run(unit=" (W/m2/sr/um)"):
    """Schmidt's method by wavelength, against a lamp whose table may have no unit."""

    def scan(intensity):
        return pd.DataFrame({"wavelength (um)": WAVELENGTH, "signal (mV)": 1e-3 * intensity})

    flame, source = 0.3 * planck(WAVELENGTH, 1500), planck(WAVELENGTH, 1300)
    table = pd.DataFrame({"wavelength (um)": WAVELENGTH, f"radiance{unit}": source})
    return {
        "calibration": {"lamp": [{"scan": scan(source), "radiance": table}]},
        "measurement": [
            {"name": "flame", "scans": [scan(flame)], "backlit": "both", "source": "source"},
            {"name": "both", "scans": [scan(flame + 0.7 * 0.9 * source)]},
            {"name": "source", "scans": [scan(0.9 * source)]},
        ],
    }
