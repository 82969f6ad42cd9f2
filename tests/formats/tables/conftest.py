import pytest

from flamrad.formats.tables import SCAN_ROLES, Layout, read_columns


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """Read text as a table: ({role: first repeat}, {role: unit}, the notes as one text)."""

    def run(content, roles=SCAN_ROLES, columns=None, units=None, **layout):
        found = read_columns(saved(content), roles, columns or {}, units or {}, Layout(**layout))
        values = {
            role: [None if value != value else value for value in series.values[:, 0].tolist()]
            for role, series in found.series.items()
        }
        return values, {role: series.unit for role, series in found.series.items()}, " ".join(found.notes)

    return run
