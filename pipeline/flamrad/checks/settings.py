"""Whether the run file says what it means, and all that it says is used."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from flamrad.checks.effects import EFFECTS
from flamrad.checks.outcomes import Outcome, Outcomes, check, failed, judged, passed, remark
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.physics.gas import ATMOSPHERE
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.data_files import Section
from flamrad.run.keys.run_file import MODEL, Measurement

NEAR_ATMOSPHERE = 0.05  # within this, the two readings of a gas flow hardly differ


@dataclass(frozen=True)
class _Stated:
    key: str  # in EFFECTS
    written: str  # as the user finds it
    subject: str
    sights: Sequence[LineOfSight]  # that take it


def _keys(
    table: Section | None, kind: str, place: str, subject: str, takers: Callable[[str], Sequence[LineOfSight]]
) -> Iterator[_Stated]:
    for key in type(table).model_fields if table else ():
        value = getattr(table, key)
        empty = isinstance(value, Section) and not value.model_fields_set  # a heading alone states nothing
        if (
            table
            and key in table.model_fields_set
            and not empty
            and (name := f"{kind}.{key}".lstrip(".")) in EFFECTS
        ):
            yield _Stated(name, f"{place}.{key}".lstrip("."), subject, takers(key))


def _stated(run: Run) -> Iterator[_Stated]:
    """Every key that is written in the files, with the measurements that take it."""

    def given(*sights: LineOfSight) -> Callable[[str], Sequence[LineOfSight]]:
        return lambda _: sights

    def inheriting(table: str) -> Callable[[str], Sequence[LineOfSight]]:
        def takes(sight: LineOfSight, written: Measurement, key: str) -> bool:
            own = getattr(written, table)
            whole = {"setup": sight.setup, "thermocouple": sight.probe, "particles": sight.keys.particles}[
                table
            ]
            if whole is None:  # it would take them, and counts if no measurement has particles at all
                return not any(other.keys.particles for other in run.sights)
            # A measurement's own key may also displace another: its loading, the run's feed_rate.
            return not (own and key in own.model_fields_set) and getattr(whole, key) is not None

        pairs = list(zip(run.sights, run.keys.measurement, strict=True))
        return lambda key: [sight for sight, written in pairs if takes(sight, written, key)]

    yield from _keys(run.keys, "", "", "", given(*run.sights))
    for table in ("setup", "thermocouple", "particles"):
        yield from _keys(getattr(run.keys, table), table, table, "", inheriting(table))
    for name, material in run.keys.materials.items():
        if carrying := [sight for sight in run.sights if sight.keys.material == name]:
            yield from _keys(material, "material", f"materials.{name}", "", given(*carrying))
            yield from _keys(material.sizes, "sizes", f"materials.{name}.sizes", "", given(*carrying))
    for sight, written in zip(run.sights, run.keys.measurement, strict=True):
        yield from _keys(written, "measurement", "", sight.name, given(sight))
        for table in ("setup", "thermocouple", "particles"):
            yield from _keys(getattr(written, table), table, table, sight.name, given(sight))
        for scan in written.scans:
            yield from _keys(scan, "scan", "scans", sight.name, given(sight))
    if run.instrument and (scanned := [sight for sight in run.sights if sight.scans]):
        keys = run.instrument.keys
        yield from _keys(run.keys.scan_format, "scan", "scan_format", "", given(*scanned))
        yield from _keys(keys.scan_format, "scan", "calibration.scan_format", "", given(*scanned))
        yield from _keys(keys, "calibration", "calibration", "", given(*scanned))
        yield from _keys(keys.drum, "drum", "calibration.drum", "", given(*scanned))
        yield from _keys(keys.wavelength, "wavelength", "calibration.wavelength", "", given(*scanned))


def _report(run: Run, keys: list[_Stated], when: str, expected: bool) -> Iterator[Outcome]:
    names = list(dict.fromkeys(stated.written for stated in keys))
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    text = f"{listed} {'has' if len(names) == 1 else 'have'} no effect. {when}"
    # A key of the whole run is reported of the measurements that it was meant for.
    for subject in [keys[0].subject] if keys[0].subject else [s.name for s in keys[0].sights or run.sights]:
        yield (
            failed(subject, Flag.IGNORED_SETTING, text)
            if expected
            else remark(subject, Flag.UNUSED_SETTING, text)
        )


@check("record_conditions")
def nothing_ignored(ds: xr.Dataset, run: Run) -> Outcomes:
    """Everything that is stated has an effect."""
    idle: dict[tuple[str, str, bool], list[_Stated]] = {}
    for stated in _stated(run):
        effect = EFFECTS[stated.key]
        if not any(effect.applies(run, sight) for sight in stated.sights):
            when = (
                effect.reason(run, stated.sights[0]) if stated.sights else "Every measurement gives its own."
            )
            expected = any(effect.expected(run, sight) for sight in stated.sights)
            idle.setdefault((stated.subject, when, expected), []).append(stated)
    yield passed("")
    for (_, when, expected), keys in idle.items():
        yield from _report(run, keys, when, expected)
    for name in run.keys.materials.keys() - {sight.keys.material for sight in run.sights}:
        yield remark("", Flag.UNUSED_SETTING, f"No measurement has particles of materials.{name}.")
    for cell in run.ignored_cells:
        yield failed("", Flag.IGNORED_SETTING, f"{Path(cell.file or '').name}, {cell.place}: {cell.message}")
    if run.keys.setup.band and any(sight.spectral for sight in run.sights):
        for sight in run.sights:
            if sight.reading and sight.reading.band is None and sight.setup.band is run.keys.setup.band:
                text = "setup.band applies to the spectra. This reading is taken to cover all wavelengths."
                yield remark(sight.name, Flag.UNUSED_SETTING, text)


@check("record_conditions")
def flow_pressure(ds: xr.Dataset, run: Run) -> Outcomes:
    """The gas flow's pressure is known."""
    for index, sight in enumerate(run.sights):
        if (particles := sight.keys.particles) and particles.feed_rate:
            ratio = number(ds, "pressure", index) / ATMOSPHERE
            text = (
                f"The flame is at {ratio:.3g} atm, and gas_flow is taken to be stated at that pressure. If "
                "it is "
                f"stated at 1 atm, the true loading is {ratio:.3g} times that used, and K is {ratio:.3g} "
                "times what it should be."
            )
            unclear = not particles.gas_flow_pressure and abs(ratio - 1) > NEAR_ATMOSPHERE
            yield judged(sight.name, unclear, Flag.FLOW_PRESSURE, text)


@check("record_conditions")
def whole_analysis(ds: xr.Dataset, run: Run) -> Outcomes:
    """The gas analysis holds both water and CO2."""
    for sight in run.sights:
        if not (sight.has_species and sight.radiant):
            continue
        profiles = sight.traverse.profiles if sight.traverse else sight.typed_gas
        modelled = sight.keys.gas_only == MODEL
        yield passed(sight.name)
        for gas, name in (("h2o", "water"), ("co2", "CO2")):
            if gas not in profiles and (modelled or not sight.luminous):
                effect = (
                    "εg comes out too low, and εp and K too high" if modelled else "the prediction is too low"
                )
                zero = f"a column {gas} of zeros" if sight.traverse else f"{gas} = 0 to its composition"
                text = f"It has no {name}, so {effect}. If there truly is none, add {zero}."
                yield failed(sight.name, Flag.INCOMPLETE_ANALYSIS, text)
