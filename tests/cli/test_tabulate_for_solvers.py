"""The C header and OpenFOAM's dictionary. scripts/openfoam_slab.py runs the second in OpenFOAM itself."""

import ctypes
import json
import re
import runpy
import shutil
import subprocess
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitted_materials import fitted_dataset
from flamrad.cli import main
from flamrad.dataset.material_records import materials_json
from flamrad.modelling.tabulation.source_text import comment
from flamrad.physics.gray_gases import minimax

SCRIPTS = Path(__file__).parents[2] / "scripts"
ACCURACY = runpy.run_path(str(SCRIPTS / "gray_gas_accuracy.py"))
NARROW = "--temperature", "1000 to 1600 K", "--length", "0.5 to 2 m"
RANGES = "--gas", "co2=0.05 to 0.15, h2o=0.1 to 0.2, co=0.02", *NARROW
AWKWARD = "ash */ int x = ; /* ??/ \\\n#error \u202e"
needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def tabulate(*arguments):
    """With few trials, which shortens the fit and changes nothing in how it is written."""
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(minimax, "_POOL", 150)
        patch.setattr(minimax, "_POWERS", (4,))
        main(["tabulate", *map(str, arguments)])
    assert not stop.value.code


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    """The options for a material with an awkward name, from a run whose verdict is CHECK."""
    file = tmp_path_factory.mktemp("doubted") / "k.json"
    export = json.loads(materials_json(fitted_dataset((AWKWARD, "other", "nothing"))))
    export["materials"][AWKWARD] |= {"verdict": "check", "suspects": ["path_length", "dirty_window"]}
    file.write_text(json.dumps(export))
    return file, "--material", AWKWARD, "--loading", "0, 9 g/m^3"


@pytest.fixture(scope="module")
def written(doubted):
    """A folder with each output for the same mixture."""
    folder = doubted[0].parent
    for name in ("t.h", "t.json", "radiationProperties"):
        tabulate(*doubted, *RANGES, "--soot", "1 ppm", "-o", folder / name)
    return folder


def from_table(table, temperature, co2, h2o, soot, volume_fraction):
    """As the table's own meanings describe it."""
    lowest, highest, offset = np.transpose(table["coordinate_axes"])
    held = np.clip([temperature, co2, h2o], lowest, highest)
    place = (
        2 * np.log((held + offset) / (lowest + offset)) / np.log((highest + offset) / (lowest + offset)) - 1
    )
    exponents = np.prod(place ** table["absorption_powers"], axis=1) @ table["absorption_terms"]
    weight = np.exp(np.prod(place ** table["weight_powers"], axis=1) @ table["weight_terms"])
    amounts = [co2, h2o, 1, soot, volume_fraction]
    return amounts @ (table["absorption_scale"] * np.exp(exponents)), weight / weight.sum()


@needs_compiler
def test_the_header_gives_the_tables_gray_gases_within_and_beyond_its_ranges(written):
    gases, table = ACCURACY["gray_gases"](written / "t.h"), json.loads((written / "t.json").read_text())
    for *cell, loading in np.random.default_rng(0).uniform(0, [2500, 0.3, 0.3, 2e-6, 0.02], (200, 5)):
        np.testing.assert_allclose(
            gases(*cell, loading), from_table(table, *cell, loading / 1800), rtol=1e-10
        )


@needs_compiler
def test_the_header_for_one_composition_gives_the_classic_sum(doubted, tmp_path):
    for name in ("t.h", "t.npz"):
        tabulate(*doubted, "--gas", "co2=0.1, h2o=0.2", *NARROW, "-o", tmp_path / name)
    gases, table = ACCURACY["gray_gases"](tmp_path / "t.h"), np.load(tmp_path / "t.npz")
    absorption, weight = gases(1300, 0.1, 0.2, 0, table["loading"])
    np.testing.assert_allclose(absorption, table["gray_absorption"])
    np.testing.assert_allclose(weight[0], np.polynomial.polynomial.polyval(1.3, table["gray_weights"].T))
    assert np.isfinite(gases(np.nan, np.inf, -1, np.nan, np.inf)).all()
    # Soot that was not fitted is gray, with a Planck mean of 3.83·C·T/C2, where C is from 3 to 7.
    assert 3 < gases(1300, 0.1, 0.2, 1e-6)[0][0] / (3.83 * 1300e-6 / 1.4388e-2) < 7


@needs_compiler
def test_the_header_gives_sound_numbers_for_any_input(written):
    values = (np.nan, np.inf, -np.inf, -1.0, 0.0, 1e-310, 1e308)
    absorption, weight = ACCURACY["gray_gases"](written / "t.h")(
        *np.transpose(list(product(values, repeat=5)))
    )
    assert np.isfinite(absorption).all() and absorption.min() >= 0 and weight.min() >= 0
    np.testing.assert_allclose(weight.sum(axis=-1), 1)
    assert not absorption[0, 0]


@needs_compiler
def test_two_files_of_one_program_may_include_the_header_and_it_tells_cells_out_of_range(written, tmp_path):
    (tmp_path / "other.c").write_text('#include "t.h"\nint other = FLAMRAD_GASES;\n')
    (tmp_path / "main.c").write_text(
        '#include "t.h"\n#include "t.h"\nint main(void) { return flamrad_in_range(1600, 0.05, 0.2, 0, 0.009)'
        " + 2 * flamrad_in_range(999, 0.1, 0.2, 0, 0) + 4 * flamrad_in_range(1200, 0.1, NAN, 0, 0); }\n"
    )
    subprocess.run(
        [*ACCURACY["STRICT"], f"-I{written}", "main.c", "other.c", "-lm"], cwd=tmp_path, check=True
    )
    assert subprocess.run([tmp_path / "a.out"]).returncode == 1


@pytest.mark.parametrize("name", ["t.h", "t.json", "radiationProperties"])
def test_every_output_carries_the_verdict_the_suspects_and_ks_uncertainty_and_source(written, name):
    text = (written / name).read_text("utf-8")
    said = str(json.loads(text)) if name == "t.json" else text.partition("*/")[0].replace("\n *", "")
    for words in ("is CHECK", "path length, dirty window", "±", "k.json (sha256"):
        assert words in " ".join(said.split())


def test_the_command_says_the_verdict_too_and_replaces_its_own_header(doubted, tmp_path, capsys):
    for loading in ("1 g/m^3", "2 g/m^3"):
        tabulate(*doubted[:3], "--loading", loading, "--gas", "n2=1", *NARROW, "-o", tmp_path / "t.h")
    assert "warning: The verdict on that run is CHECK" in capsys.readouterr().err


@given(st.text("*/\\?\n\r a\u2028"))
def test_no_text_ends_nests_or_splices_a_comment(text):
    lines = comment([text, 60 * text])
    assert not re.search(r"\*/|/\*|\?\?|\\", lines)
    assert all(line.startswith(" * ") for line in lines.splitlines())


@needs_compiler
def test_mie_particles_bring_their_scattering_to_table_and_header(tmp_path):
    miepython = pytest.importorskip("miepython")
    particles = (
        "--particles",
        "1.5,0.02",
        "--diameter",
        "3 um",
        "--density",
        "2000 kg/m^3",
        "--loading",
        "4 g/m^3",
    )
    for name in ("t.h", "t.npz"):
        tabulate(*particles, "--gas", "n2=1", *NARROW, "-o", tmp_path / name)
    wavelength = np.geomspace(0.3, 100, 300)  # µm
    extinction, scattering, _, asymmetry = miepython.efficiencies_mx(1.5 - 0.02j, np.pi * 3 / wavelength)
    shares = wavelength**-4 / np.expm1(14387.77 / wavelength / 1200)
    shares *= 1.5 * 2e-6 / 3e-6 / shares.sum()
    wanted = shares @ scattering, shares @ (scattering * asymmetry) / (shares @ scattering)

    table, found = np.load(tmp_path / "t.npz"), (ctypes.c_double(), ctypes.c_double())
    library = ACCURACY["compiled"](tmp_path / "t.h")
    library.flamrad_scattering(ctypes.c_double(1200), ctypes.c_double(4e-3), *map(ctypes.byref, found))
    assert [each.value for each in found] == pytest.approx(wanted, rel=0.01)
    assert (table["particle_scattering"][0, 4], table["particle_asymmetry"][4]) == pytest.approx(
        wanted, rel=0.01
    )
    assert table["band_fraction"][4] @ table["band_scattering"][0, 4] == pytest.approx(wanted[0], rel=0.02)
    absorbed = shares @ (extinction - scattering)
    assert table["band_fraction"][4] @ table["band_planck_mean"][0, 4] == pytest.approx(absorbed, rel=0.02)


def test_the_dictionarys_numbers_give_the_narrow_bands_flux(tmp_path):
    foam = runpy.run_path(str(SCRIPTS / "openfoam_slab.py"))
    slab = foam["SLABS"]["soot, particles, CO, 2 atm"]
    tabulate(*slab.options.split("|"), "-o", tmp_path / "radiationProperties")
    found = foam["dictionary_flux"](slab, (tmp_path / "radiationProperties").read_text("utf-8"))
    assert found == pytest.approx(foam["narrow_band_flux"](slab)[0], rel=0.03)


@needs_compiler
def test_a_furnaces_header_is_within_3_and_5_percent_of_the_reference(shared, command, tmp_path):
    fuel, header = ACCURACY["FUELS"]["air"], tmp_path / "t.h"
    outcome = command("tabulate", "--gas", ACCURACY["gas_option"](fuel), *ACCURACY["RANGES"], "-o", header)
    assert outcome.status == 0 and "falls short" not in outcome.out
    gases = ACCURACY["gray_gases"](header)
    for sooty in (False, True):
        assert np.abs(list(ACCURACY["emissivity_errors"](gases, fuel, 150, sooty))).max() <= 0.03
        assert np.abs(list(ACCURACY["flux_errors"](gases, fuel, 15, sooty))).max() <= 0.05
