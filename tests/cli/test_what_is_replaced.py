"""No command replaces a file that is not its own kind of output, and each replaces its own."""

import ast
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import flamrad
from flamrad.cli import build_app, main
from flamrad.errors import InputError
from flamrad.formats import output_kinds
from flamrad.formats.atomic import check_replaceable, replacing, write_files
from small_archive import snapshot, write_run

SAMPLE = Path(__file__).parents[1] / "promises" / "format-1"
PATHS = Path(__file__).parents[2] / "examples" / "paths.csv"
CLOUD = 'cloud --particles soot --size "1 m" --size "3 m" --temperature "1500 K" --volume-fraction 1e-7'
TABULATE = 'tabulate --gas co2=0.1 --temperature "1000 to 1200 K" --length "1 to 2 m"'
EXPORT = f'export "{SAMPLE / "sample.nc"}" --to'

# Each command line, less its -o, and the file that it writes.
COMMANDS = {
    f'report "{SAMPLE / "pool.nc"}"': "report.html",
    f'fit "{SAMPLE / "sample.nc"}"': "pool.nc",
    f"{EXPORT} csv": "exported.csv",
    f"{EXPORT} xlsx": "book.xlsx",
    f"{EXPORT} json": "materials.json",
    f"{EXPORT} bands": "bands.csv",
    f"{EXPORT} latex": "tables.tex",
    f"{EXPORT} deposit": "deposit.zip",
    f"{EXPORT} radcal": "dusty.in",
    f"{EXPORT} radis --measurement dusty": "dusty.spec",
    f'predict "{PATHS}"': "predicted.nc",
    f'predict "{PATHS}" --no-spectra': "predicted.csv",
    TABULATE: "table.json",
    f"{TABULATE} ": "table.npz",
    CLOUD: "cloud.csv",
    f"{CLOUD} ": "cloud.svg",
    "schema run": "schema.json",
}
WRITTEN_OTHERWISE = {"reduce"}  # its -o is a folder


def run(line, output):
    with pytest.raises(SystemExit) as stop:
        main([*shlex.split(line), "-o", str(output)])
    return stop.value.code or 0


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """A folder with a raw file, a reduction and an output of each command."""
    folder = tmp_path_factory.mktemp("outputs")
    assert run(f'reduce "{write_run(folder, "run")}" --no-report', folder) == 0
    for line, name in COMMANDS.items():
        assert run(line, folder / name) == 0
    return folder


def test_every_command_that_has_an_output_is_tried_here():
    commands = typer.main.get_command(build_app()).commands
    writers = {name for name, each in commands.items() if any("-o" in p.opts for p in each.params)}
    assert writers == {line.split()[0] for line in COMMANDS} | WRITTEN_OTHERWISE


def test_each_output_is_of_one_kind_and_a_raw_file_of_none(outputs):
    for name in (*COMMANDS.values(), "run.nc", "run.csv", "traverse.csv", "run.toml"):
        kinds = [kind for kind in output_kinds.KNOWN if kind.describes(outputs / name)]
        assert len(kinds) == (name not in ("traverse.csv", "run.toml")), name


@pytest.mark.parametrize(("line", "name"), COMMANDS.items(), ids=COMMANDS.values())
def test_a_command_replaces_its_own_output_and_no_other_file(outputs, tmp_path, capsys, line, name):
    target = tmp_path / name
    shutil.copy(outputs / "traverse.csv", target)
    assert run(line, target) == 1
    assert f"{target}: exists, and is not" in capsys.readouterr().err
    assert snapshot(tmp_path) == {target: (outputs / "traverse.csv").read_bytes()}

    earlier = (outputs / name).read_bytes() + b"\n"
    target.write_bytes(earlier)
    assert run(line, target) == 0
    assert target.read_bytes() != earlier


@pytest.mark.parametrize(
    ("line", "name", "said"),
    [
        (f'predict "{PATHS}"', "run.nc", "is a dataset of flamrad reduce"),
        (f'predict "{PATHS}"', "pool.nc", "is a result of flamrad fit"),
        (f"{EXPORT} bands", "run.csv", "is a run's table"),
        (f"{EXPORT} csv", "run.csv", "is a run's table"),
        (f"{EXPORT} json", "table.json", "is a table of flamrad tabulate"),
        ("schema run", "materials.json", "is a file of flamrad export --to json"),
    ],
)
def test_a_refusal_says_whose_file_is_in_the_way(outputs, capsys, line, name, said):
    before = snapshot(outputs)
    assert run(line, outputs / name) == 1
    assert said in capsys.readouterr().err
    assert snapshot(outputs) == before


@pytest.mark.parametrize("other", ["pool.nc", "predicted.nc", "bands.csv", "traverse.csv"])
def test_reduce_replaces_no_other_file_even_with_force(outputs, tmp_path, other):
    target = Path(shutil.copy(outputs / other, tmp_path / f"run{Path(other).suffix}"))
    assert run(f'reduce "{outputs / "run.toml"}" --no-report --force', tmp_path) == 1
    assert target.read_bytes() == (outputs / other).read_bytes()


def test_reduce_mends_its_own_damaged_dataset(outputs, tmp_path):
    line, file = f'reduce "{outputs / "run.toml"}" --no-report', tmp_path / "run.nc"
    run(line, tmp_path)
    file.write_bytes(file.read_bytes()[:3000])
    assert run(line, tmp_path) == 0
    assert output_kinds.REDUCTION.describes(file)


def test_of_several_files_none_is_written_if_one_is_refused(tmp_path):
    (tmp_path / "b").write_text("mine")
    with pytest.raises(InputError, match="b: exists"):
        write_files({tmp_path / "a": b"1", tmp_path / "b": b"2"}, output_kinds.SCHEMA)
    assert snapshot(tmp_path) == {tmp_path / "b": b"mine"}


def test_a_file_that_appears_during_a_long_job_is_kept(tmp_path):
    def job():
        with replacing(tmp_path / "a", output_kinds.PREDICTION) as partial:
            partial.write_text("ours")
            (tmp_path / "a").write_text("mine")

    with pytest.raises(InputError, match="left as it is"):
        job()
    assert snapshot(tmp_path) == {tmp_path / "a": b"mine"}


def test_a_plot_of_the_users_own_is_kept(tmp_path):
    from matplotlib.figure import Figure

    for suffix in ("png", "svg", "pdf"):
        Figure().savefig(path := tmp_path / f"my-plot.{suffix}")
        for kind in (output_kinds.CLOUD_PLOT, output_kinds.REPORT_FIGURE):
            with pytest.raises(InputError):
                check_replaceable(path, kind)


# These write only into a temporary file, which `replacing` or the system gave them.
STAGED = {"formats/atomic.py", "formats/netcdf.py", "modelling/csv_output.py"}


def _writes(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    given = [*call.args[:2], *(each.value for each in call.keywords if each.arg == "mode")]
    modes = {each.value for each in given if isinstance(each, ast.Constant)}
    opens = name == "open" and modes & {"w", "wb", "w+", "wb+", "a", "ab", "r+", "rb+"}
    return opens or name in ("write_text", "write_bytes", "to_netcdf", "copyfile", "copy2", "copytree")


def test_no_module_writes_a_file_past_the_guard():
    package = Path(flamrad.__file__).parent
    writers = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and _writes(node)
    }
    assert writers == STAGED
