import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flamrad
from bench_rig import WAVELENGTH, planck, response
from drafts import MARK, answers_of, drafted, fill, fill_logbook, logbook, marks_in, take_offer
from flamrad.run.data.loading import read_run
from flamrad.run.draft.drafting import draft, write_new
from flamrad.run.draft.grouping import likely_material, stem

ROOT = Path(__file__).parents[3]
FLAME = 0.3 * planck(WAVELENGTH, 1500)


def copy_data(folder, *sources):
    folder.mkdir(exist_ok=True)
    for source in sources:
        for file in (ROOT / source).rglob("*.csv"):
            shutil.copy(file, folder)
    return folder


@pytest.fixture
def loose(tmp_path):
    """The example's data files in one folder, with neither run file nor calibration."""
    return copy_data(tmp_path, "raw/monochromator", "calibrations")


@pytest.fixture
def bare(rig):
    """A folder that holds a blackbody's scan and no calibration file."""
    (rig.folder / "calibration.toml").unlink()
    return rig


def intensity_ratio(folder, name, truth=FLAME):
    found = flamrad.reduce(folder, draws=0).spectral_intensity.sel(measurement=name)
    return float(found.max()) / truth.max() * (1e-6 if found.max() > 1e3 * truth.max() else 1)


def fill_plainly(folder, **more):
    usual = {
        "gain": 1,
        "zero": "0 mV",
        "reference_temperature": None,
        "temperature": "1300 K",
        "emissivity": 1,
    }
    for file in folder.glob("*.toml"):
        fill(file, **usual | more)


def test_files_are_put_together_as_in_the_examples_run_file(command, loose):
    assert command("init", loose).status == 0
    rows = {row["name"]: row for row in logbook(loose)}
    own = drafted(ROOT / "raw/monochromator")["measurement"]
    assert len(rows) == len(own)
    for block in own:
        row = rows[block["name"]]
        assert [row[key] for key in ("scan1", "scan2") if row[key]] == [
            scan["file"] for scan in block["scans"]
        ]
        assert (row["traverse"], row["gas_only"]) == (block["traverse"], block.get("gas_only", ""))
        assert row["material"] == block.get("particles", {}).get("material", "")
        assert ("gas_only, material" in row["# guessed"]) == ("gas_only" in block)
    text = (loose / "calibration.toml").read_text("utf-8")
    assert 'with_film = "polystyrene.csv"  # GUESS' in text
    assert 'scan = "blackbody.csv"  # GUESS' in text


def test_a_fresh_draft_is_refused_in_a_line_for_each_file(command, loose):
    command("init", loose)
    refused = command("reduce", loose, "-o", loose / "out")
    assert (refused.status, refused.err.count("error:")) == (1, 3)
    counts = re.findall(r"toml: (\d+) values are still marked FILL IN", refused.text)
    assert sum(map(int, counts)) == marks_in(loose)
    assert "logbook.csv: 12 cells are still marked FILL IN" in refused.text
    assert "start2 (lines 6–9)" in refused.text
    assert not list(loose.rglob("*.nc"))


@pytest.mark.parametrize(
    "column", ["name", "traverse", "exclude", "notes", "amount", "material", "band", "scan"]
)
def test_one_mark_left_in_a_logbook_is_refused(command, tmp_path, column):
    row = {"name": "a", "pyrometer": "800 K", "temperature": "1500 K", column: MARK}
    (tmp_path / "book").mkdir()
    (tmp_path / "book/log.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    (tmp_path / "run.toml").write_text('format = 1\nname = "a"\nmeasurement_table = "book/log.csv"')
    refused = command("check", tmp_path)
    assert (refused.status, refused.err.count("error:")) == (1, 1)
    assert re.search(r"log.csv, line 2, \S+: is still marked FILL IN", refused.text)


def test_a_filled_draft_gives_the_flames_emittance(command, bare):
    bare.scan("blackbody", planck(WAVELENGTH, 1300), offset=2)
    bare.scan("Port 3 scan", 4 * FLAME, offset=5)
    (bare.folder / "port_3_TC.txt").write_text("x (cm)\tT\n0\t1500\n20\t1500\n")
    command("init", bare.folder)
    fill(
        bare.folder / "calibration.toml",
        gain=1,
        zero="2 mV",
        temperature="1300 K",
        emissivity=1,
        reference_temperature=None,
    )
    unknown = dict.fromkeys(
        ("wall_temperature", "mean", "shape", "diameter", "velocity", "emissivity", "gas_emissivity")
    )
    fill(bare.folder / "run.toml", gain=4, zero="5 mV", temperature="K", path_length="20 cm", **unknown)
    take_offer(bare.folder / "run.toml", "corrected", "true")
    ds = flamrad.reduce(bare.folder, draws=0)
    assert ds.emittance_total.sel(measurement="Port 3") == pytest.approx(0.3, rel=1e-4)


def test_a_dark_is_told_by_its_signal_and_one_named_after_a_scan_is_that_scans(command, bare):
    noise = np.random.default_rng(1).normal(0, 1e-4, WAVELENGTH.size)
    bare.scan("blackbody", planck(WAVELENGTH, 1300), offset=2)
    bare.scan("0007", 0, offset=2 + noise)
    bare.scan("a", FLAME, offset=2)
    bare.scan("b", FLAME, offset=9)
    bare.scan("b-dark", 0, offset=9 + noise)
    assert "0007.csv is a dark, from its flat signal" in command("init", bare.folder).out
    assert [(row["name"], row["dark"]) for row in logbook(bare.folder)] == [("a", ""), ("b", "b-dark.csv")]
    fill_plainly(bare.folder)
    assert [intensity_ratio(bare.folder, name) for name in "ab"] == pytest.approx([1, 1], rel=1e-3)


def test_of_two_darks_neither_is_chosen(command, bare):
    for name in ("dark-am", "dark-pm"):
        bare.scan(name, 0, offset=2)
    bare.scan("flame", FLAME)
    command("init", bare.folder)
    assert 'dark = "FILL IN"  # The scan with the shutter closed: dark-am.csv or dark-pm.csv' in (
        bare.folder / "run.toml"
    ).read_text("utf-8")


def test_files_laid_out_in_two_ways_are_each_read_in_their_own(command, bare):
    bare.scan("a", FLAME)
    signal = response(WAVELENGTH) * FLAME / 1000
    np.savetxt(bare.folder / "b.txt", np.column_stack([1000 * WAVELENGTH, 0.99 * signal, 1.01 * signal]))
    command("init", bare.folder)
    fill_plainly(bare.folder)
    assert "GUESS from the numbers" in logbook(bare.folder)[1]["# guessed"]
    rows = (bare.folder / "logbook.csv").read_text("utf-8").replace("wavenumber", "wavelength")
    (bare.folder / "logbook.csv").write_text(rows, "utf-8")
    fill_logbook(bare.folder, lambda _, column: "V" if column.endswith("signal") else "nm")
    assert [intensity_ratio(bare.folder, name) for name in "ab"] == pytest.approx([1, 1], rel=1e-3)


def test_existing_files_are_kept_and_used(command, rig):
    rig.scan("flame", FLAME)
    (rig.folder / "Logbook.csv").write_text("my own notes")
    before = {file: file.read_bytes() for file in rig.folder.iterdir()}
    assert command("init", rig.folder).status == 0
    assert [row["name"] for row in logbook(rig.folder, "logbook-2.csv")] == ["flame"]
    assert drafted(rig.folder)["calibration"] == "calibration.toml"
    assert {file: file.read_bytes() for file in before} == before
    (rig.folder / "run.toml").write_text("mine")
    again = command("init", rig.folder)
    assert (again.status, (rig.folder / "run.toml").read_text()) == (1, "mine")


def test_a_file_that_appears_meanwhile_is_kept_and_nothing_is_left(bare):
    files = draft(bare.folder).files
    (bare.folder / "logbook.csv").write_text("mine")
    with pytest.raises(flamrad.InputError, match="exists already"):
        write_new(files)
    assert sorted(file.name for file in bare.folder.iterdir()) == ["blackbody.csv", "logbook.csv"]
    assert (bare.folder / "logbook.csv").read_text() == "mine"


def test_a_calibration_nearby_is_offered_but_not_chosen(command, tmp_path):
    for name in ("raw", "calibrations"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("run.toml"))
    command("init", folder := tmp_path / "raw/monochromator")
    assert drafted(folder)["calibration"] == MARK
    assert "../../calibrations/simulated-prism/calibration.toml" in (folder / "run.toml").read_text("utf-8")


def test_the_users_own_logbook_is_used_and_what_it_states_is_not_asked(command, tmp_path):
    (tmp_path / "log.csv").write_text(
        "name,pyrometer (K),temperature (K),gas_only,material,loading (g/m3),path_length (cm)\n"
        "a,750,1500,,,,20\nb,900,1500,a,fly ash,2,20\n"
    )
    command("init", tmp_path)
    assert (marks_in(tmp_path), (tmp_path / "logbook.csv").exists()) == (2, False)
    fill(tmp_path / "run.toml", density="2000 kg/m^3", pyrometer_emissivity=1)
    assert flamrad.reduce(tmp_path, draws=0).emittance_total.values == pytest.approx([0.5**4, 0.6**4])


def test_odd_files_are_listed_and_leave_the_draft_valid(command, tmp_path):
    (tmp_path / "broken\nname.dat").write_bytes(bytes(range(256)))
    (tmp_path / "empty.csv").touch()
    outcome = command("init", tmp_path)
    assert "broken?name.dat: its name" in outcome.out
    assert "empty.csv: " in outcome.out
    fill(tmp_path / "run.toml", pyrometer_emissivity=1)
    fill_logbook(tmp_path, lambda _, column: {"pyrometer": "750 K", "temperature": "1500 K"}[column])
    assert flamrad.reduce(tmp_path, draws=0).emittance_total.item() == pytest.approx(0.5**4)


@pytest.mark.parametrize("separator", [",", ";"])
def test_names_stay_text_in_a_spreadsheet_and_still_lead_to_their_files(rig, separator):
    names = ['it\'s #1, "é"; b', "=1+1", "-5", "@a", "007", "mar-1", "#3", "TRUE"]
    for number, name in enumerate(names):
        rig.spectrum(name, (1 + number) * FLAME)
    write_new(draft(rig.folder, separator=separator).files)
    text = (rig.folder / "logbook.csv").read_bytes().decode()
    assert text.startswith("\ufeffname" + separator)
    assert not re.search(rf"(?m)(^|{separator})\"?([=+@-]|(007|mar-1|TRUE){separator})", text)
    run = read_run(rig.folder)
    assert sorted(sight.spectrum.path.stem for sight in run.sights) == sorted(names)


@given(st.text(st.sampled_from("019e.,-+=@' _/amr"), max_size=8))
def test_no_drafted_name_is_a_formula_or_a_number(text):
    name = stem(f"{text}.csv")
    assert name[0] not in "=+-@' "
    with pytest.raises(ValueError, match="could not convert"):
        float(name)


@pytest.mark.parametrize(
    ("name", "material"),
    [
        ("methanol-coal-20", "coal"),
        ("ash3", "ash"),
        ("Al2O3_2", "Al2O3"),
        ("fly ash 1b", "fly-ash"),
        ("methanol-7", None),
    ],
)
def test_a_material_is_what_the_clean_flames_name_lacks(name, material):
    assert likely_material(name, ["methanol-clean-20"]) == material


def assert_same_as(folder, own):
    found, wanted = (flamrad.reduce(run, draws=0) for run in (folder, own))
    found = found.sel(measurement=wanted.measurement.values, material=wanted.material.values)
    for name in ("emittance_total", "absorption_constant"):
        assert found[name].values == pytest.approx(wanted[name].values, rel=1e-9)


@pytest.mark.parametrize("rig_name", ["monochromator", "pyrometer"])
def test_like_takes_the_whole_rig_and_none_of_the_readings(command, tmp_path, rig_name):
    own = ROOT / "raw" / rig_name
    copy_data(tmp_path, own)
    assert command("init", tmp_path, "--like", own).status == 0
    assert marks_in(tmp_path) == 0
    assert command("check", tmp_path).status == 1
    fill_logbook(tmp_path, answers_of(drafted(own)))
    assert_same_as(tmp_path, own)


def test_like_with_a_new_blackbody_scan_asks_only_for_its_temperature(command, loose):
    own = ROOT / "raw/monochromator"
    command("init", loose, "--like", own / "run.toml")
    assert (marks_in(loose), drafted(loose)["calibration"]) == (1, "calibration.toml")
    fill(loose / "calibration.toml", temperature="1000 degC")
    fill_logbook(loose, answers_of(drafted(own)))
    assert_same_as(loose, own)


def test_like_states_once_what_was_repeated_and_asks_for_what_varied(command, rig):
    rig.scan("a", FLAME)
    rig.scan("dark", 0, offset=1)
    rig.run(
        "".join(
            f'[[measurement]]\nname = "{gain}"\nsetup = {{ pressure = "2 bar" }}\n'
            f'scans = {{ file = "a.csv", gain = {gain}, medium = "air", dark = "dark.csv" }}\n'
            for gain in (1, 2)
        )
    )
    (new := rig.folder / "new").mkdir()
    shutil.copy(rig.folder / "a.csv", new)
    command("init", new, "--like", rig.folder)
    run = drafted(new)
    assert (run["calibration"], run["setup"]) == ("../calibration.toml", {"pressure": "2 bar"})
    assert run["scan_format"] == {"medium": "air", "zero": MARK}
    assert logbook(new)[0]["gain"] == MARK


@pytest.mark.parametrize(
    ("text", "said"), [(None, "is not a run file"), ("format = 1\nnmae = 2", "has faults")]
)
def test_like_a_run_that_cannot_be_read_writes_nothing(command, tmp_path, text, said):
    (new := tmp_path / "new").mkdir()
    if text:
        (tmp_path / "run.toml").write_text(text)
    refused = command("init", new, "--like", tmp_path)
    assert (refused.status, said in refused.text, list(new.iterdir())) == (1, True, [])


def test_numbered_scans_join_the_traverse_that_lacks_them(rig):
    for name in ("gas-1", "coal-1-1", "coal-1-2", "coal-2"):
        rig.scan(name, FLAME)
    for name in ("gas-tc", "coal-1-tc", "coal-2-tc"):
        rig.table(name, position__cm=[0, 20], T__K=1500)
    write_new(draft(rig.folder).files)
    assert [(row["name"], row["scan1"], row["scan2"], row["gas_only"]) for row in logbook(rig.folder)] == [
        ("coal-1", "coal-1-1.csv", "coal-1-2.csv", "gas"),
        ("coal-2", "coal-2.csv", "", "gas"),
        ("gas", "gas-1.csv", "", ""),
    ]


def test_a_loggers_channels_and_sheet_are_asked_for_once(tmp_path):
    for name in ("a-tc", "b-tc"):
        book = openpyxl.Workbook()
        for sheet, kelvin in ((book.active, 900), (book.create_sheet("second"), 1500)):
            for row in (["CH1", "CH2"], [0, kelvin], [10, kelvin], [20, kelvin]):
                sheet.append(row)
        book.save(tmp_path / f"{name}.xlsx")
    write_new(draft(tmp_path).files)
    unknown = ("wall_temperature", "mean", "shape", "diameter", "velocity", "emissivity", "gas_emissivity")
    layout = {"sheet": "second", "position": ["CH1", "cm"], "temperature": ["CH2", "K"]}
    fill(
        tmp_path / "run.toml", path_length="20 cm", pyrometer_emissivity=1, **layout, **dict.fromkeys(unknown)
    )
    take_offer(tmp_path / "run.toml", "corrected", "true")
    fill_logbook(tmp_path, lambda *_: "750 K")
    assert flamrad.reduce(tmp_path, draws=0).emittance_total.values == pytest.approx([0.5**4] * 2)


def test_no_gain_is_asked_where_the_headers_give_the_exposure(bare):
    (bare.folder / "blackbody.csv").unlink()
    for name, seconds, intensity in (("bb", 1, planck(WAVELENGTH, 1300)), ("flame", 0.25, FLAME)):
        header = f"Data Type: Counts\nExposure Time (secs): {seconds}\nNumber of Accumulations: 1\n\n"
        rows = np.column_stack([1000 * WAVELENGTH, seconds * intensity])
        np.savetxt(bare.folder / f"{name}.asc", rows, delimiter=",", header=header, comments="")
    write_new(draft(bare.folder).files)
    for name in ("run.toml", "calibration.toml"):
        assert "gain" not in drafted(bare.folder, name)["scan_format"]
    fill_plainly(bare.folder, zero="0 count", wavelength="nm", signal="count")
    assert intensity_ratio(bare.folder, "flame") == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "column", "reading"),
    [("a-pyrometer", "T__K", 750), ("a-log", "heat flux__W/m2", 5.670374e-8 * 750**4)],
)
def test_a_logged_reading_joins_its_row(rig, name, column, reading):
    rig.table(name, time__s=np.arange(60), **{column: reading})
    write_new(draft(rig.folder).files)
    fill(rig.folder / "run.toml", pyrometer_emissivity=1)
    fill_logbook(rig.folder, lambda *_: "1500 K")
    ds = flamrad.reduce(rig.folder, draws=0)
    assert ds.emittance_total.sel(measurement="a") == pytest.approx(0.5**4, rel=1e-5)


def test_a_unit_marked_in_the_calibration_is_not_a_fault_in_each_scan(command, tmp_path):
    for name in ("bb", "a", "b"):
        np.savetxt(tmp_path / f"{name}.txt", np.column_stack([WAVELENGTH, FLAME]))
    command("init", tmp_path)
    fill(tmp_path / "run.toml", gain=1, zero="0 V")
    refused = command("check", tmp_path)
    assert (refused.err.count("error:"), refused.err.count("still marked")) == (1, 1)
