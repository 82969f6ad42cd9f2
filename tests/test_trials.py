"""The reference trials: ordinary rigs and mishaps, each judged by the reference's own scorer."""

import runpy

import pandas as pd
import pytest

import flamrad
from flamrad.dataset.flags import flag_named
from gray_rig import warned

# The warning that names each mishap's true cause, words of its finding, and words of its remedy.
CAUSES = {
    "arithmetic-mean": ("two_layer_biased", "uniform", "Use the path's K"),
    "band-not-applied": ("ignored_setting", "setup.band has no effect", "setup.pyrometer_band"),
    "coated-wire": ("run_disagrees", "the thermocouple reads about", "deposits on the wire"),
    "doubled-gain": ("run_disagrees", "particles are 2.0 times too high", "Check the gain"),
    "hot-side-walls": ("side_walls", "side walls are at 1268 K", "shield the walls"),
    "model-without-water": ("incomplete_analysis", "no water", 'basis = "dry"'),
    "negative-rail": ("clipped", "gas-1.csv", "lower gain"),
    "particle-jet": ("two_layer_biased", "uniform", "Use the path's K"),
    "particles-off-gas": ("run_disagrees", "Most likely, the particles are about", "particles.temperature"),
    "preamplifier-rail": ("clipped", "gas-1.csv", "lower gain"),
    "pressurised": ("flow_pressure", "4 atm", "particles.gas_flow_pressure"),
    "range-switched": ("signal_step", "coal-2-1.csv", "one range"),
    "refractory": ("hot_wall", "wall", "emittance_flame"),
    "refractory-spectra": ("hot_wall", "wall", "emittance_flame"),
    "refractory-unstated": (
        "run_disagrees",
        "Most likely, the line of sight ends on a wall",
        "far_wall_temp",
    ),
    "rows-cut-out": ("data_gaps", "missing", "lines named"),
    "short-traverse": ("traverse_short", "cm", "Traverse the whole path"),
    "sparks": ("spikes_removed", "coal-2-1.csv", "flame's own light"),
    "turbulence": ("two_layer_biased", "steady", "Use the path's K"),
    "unlike-flames": ("two_layer_biased", "like its gas_only", "Use the path's K"),
    "unlike-no-species": ("gas_assumed", "CO2", "Give co2 and h2o"),
    "wild-point": ("run_disagrees", "Most likely, the loading given for coal-4", "exclude"),
    "wrong-gain": ("run_disagrees", "Most likely, the readings of the flames with", "Check the gain"),
}
SHARES = 4  # of the cases, so that a failure does not hide all the others


@pytest.mark.parametrize("share", range(SHARES))
def test_every_trial_holds_and_its_warning_names_the_cause(shared, share):
    folder, judge = shared / "reference/trials", runpy.run_path(shared / "reference/score.py")["judge"]
    faults = []
    for case, rows in list(pd.read_csv(folder / "expected.csv").groupby("case"))[share::SHARES]:
        ds = flamrad.reduce(folder / case, draws=100)
        results = [judge(row, ds, ds.verdict, "") for _, row in rows.iterrows()]
        faults += [f"{case}: {found}" for holds, found in results if not holds]
        if case in CAUSES:
            flag, cause, remedy = CAUSES[case]
            finding = warned(ds, flag)
            if cause not in finding or remedy not in finding + flag_named(flag).value.advice:
                faults.append(f"{case}: {flag} says {finding!r}")
    assert not faults, "\n".join(faults)


SLIP_SHARES = {"saved": 1, "slips": 2}


@pytest.mark.parametrize(("name", "share"), [(name, i) for name, n in SLIP_SHARES.items() for i in range(n)])
def test_every_file_as_laboratories_save_it_holds(shared, name, share):
    folder, judge = shared / "reference" / name, runpy.run_path(shared / "reference/score.py")["judge"]
    faults = []
    for case, rows in list(pd.read_csv(folder / "expected.csv").groupby("case"))[share :: SLIP_SHARES[name]]:
        try:
            ds, error = flamrad.reduce(folder / case), ""
        except flamrad.InputError as refusal:
            ds, error = None, str(refusal)
        results = [judge(row, ds, ds.verdict if ds else "", error) for _, row in rows.iterrows()]
        faults += [f"{case}: {found}" for holds, found in results if not holds]
    assert not faults, "\n".join(faults)
