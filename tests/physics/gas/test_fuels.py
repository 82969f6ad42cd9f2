import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pint import Quantity

from flamrad.errors import RangeWarning
from flamrad.formats.radcal import parse_radcal, radcal_text
from flamrad.gas import predict_spectrum
from flamrad.physics.gas.bands import OTHER_FUELS

METRE = Quantity(1, "m")


@pytest.mark.parametrize("bands", ["default", "radcal"])
def test_the_fuels_part_of_the_intensity_is_radcals(command, shared, tmp_path, bands):
    rows = pd.read_csv(shared / "reference/gas/fuel-paths.csv")
    without = rows[["length (m)", "temperature (K)", "co2", "h2o", "wall_temperature (K)"]]
    amounts = {fuel: rows.mole_fraction * (rows.fuel == fuel) for fuel in rows.fuel.unique()}
    table = pd.concat([without.assign(**amounts), without], ignore_index=True).fillna(0)
    table.to_csv(tmp_path / "paths.csv", index_label="path")
    assert command("predict", tmp_path / "paths.csv", "-o", tmp_path / "out.nc", "--bands", bands).status == 0
    found = xr.load_dataset(tmp_path / "out.nc")
    own = np.subtract(*found.total_intensity.values.reshape(2, -1))
    error = np.abs(own / (rows["intensity (W/m2/sr)"] - rows["without_fuel (W/m2/sr)"]) - 1)
    assert len(amounts) == 7 and not found["flags"].any()
    assert np.median(error) <= 0.03
    assert np.percentile(error, 90) <= 0.10


@pytest.mark.parametrize("fuel", OTHER_FUELS)
def test_each_absorbs_in_its_c_h_stretch_and_is_flagged_above_its_data(fuel):
    band = Quantity(2, "um"), Quantity(4, "um")
    found = predict_spectrum(METRE, Quantity(600, "K"), {fuel: 0.01}, band=band)
    assert 2850 <= found.wavenumber.magnitude[found.transmittance.magnitude.argmin()] <= 3150
    with pytest.warns(RangeWarning):
        predict_spectrum(METRE, Quantity(1100, "K"), {fuel: 0.01})
    assert not predict_spectrum(METRE, Quantity(1100, "K"), {fuel: 0.0, "co2": 0.1}).outside_range


def test_radcal_calls_methyl_methacrylate_mma(tmp_path):
    case = parse_radcal("&PATH_SEGMENT T=500 LENGTH=1 PRESSURE=1 XMMA=0.1 XC2H4=0.2 XN2=0.7 /", tmp_path)
    assert (case.paths.fractions["c5h8o2"], case.paths.fractions["c2h4"]) == (0.1, 0.2)
    assert "XC2H4 = 0.2 XMMA = 0.1 XN2 = 0.7 /" in radcal_text(case.paths, "t", "c", 5e3, 1e6)


def test_a_path_without_them_does_not_load_them():
    script = (
        "from flamrad.physics.gas import *; from flamrad.physics.gas import fuels, path_results\n"
        "import numpy as np\n"
        "paths = Paths(np.ones(1), 900.0, ATMOSPHERE, {'co2': 0.1, 'c2h4': 0.0})\n"
        "bands = default_bands().between(1e5, 5e5)\n"
        "path_results.describe(paths, bands), outside_range(paths, bands)\n"
        "assert fuels._fits.cache_info().misses == 0"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
