"""Reconcile one run, and record the outcome in its dataset."""

from collections import defaultdict

import numpy as np
import xarray as xr

from flamrad.dataset.access import (
    assign,
    findings,
    texts,
    with_findings,
    with_flags,
    without_warnings,
)
from flamrad.dataset.faults import UNEXPLAINED
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import AnyFlag, Flag
from flamrad.dataset.severity import NOTE
from flamrad.dataset.verdict import FAILED, NOT_POSSIBLE, PASSED, CheckResult, with_checks
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array
from flamrad.reconciliation.hypotheses import Diagnosis, diagnose, hypotheses
from flamrad.reconciliation.messages import notes, warning
from flamrad.reconciliation.observations import observe
from flamrad.reconciliation.older_flags import older_flags
from flamrad.reconciliation.priors import InputErrors, blocks_of
from flamrad.reconciliation.reach import Response, hidden_errors, reaches
from flamrad.run.data.model import Run
from flamrad.sightline.flame_model import Changes
from flamrad.uncertainty.draws import Census

CHECK, TITLE = "run_agrees", "One model of the run gives all its readings."
# Warnings that a fault brings with it. Once the fault is named, they keep their flags and are not repeated.
SYMPTOMS: set[AnyFlag] = {
    *(Flag.EMITTANCE_ABOVE_ONE, Flag.NEGATIVE_PARTICLE_EMITTANCE, Flag.PATH_NOT_SOLVED),
    *(Flag.RETRIEVAL_MISMATCH, Flag.GAS_ONLY_FLAGGED, Flag.NO_OPTICAL_RESULT),
    *(FitFlag.POOR_FIT, FitFlag.OUTLIER, FitFlag.FLAGGED_POINTS, FitFlag.NO_FIT),
}
# Warnings that say nothing against a measurement's readings.
_HARMLESS = {Flag.HOT_WALL, Flag.IGNORED_SETTING, Flag.INCOMPLETE, Flag.BAND_MISMATCH, Flag.FLOW_PRESSURE}
_SCALES = ("calibration_scale", "thermocouple_scale")


def _named_faults(ds: xr.Dataset) -> dict[str, set[AnyFlag]]:
    """By measurement, what the checks of the files have found. The model would only blame something else."""
    found = defaultdict(set)
    for finding in findings(ds):
        of_readings = isinstance(finding.flag, Flag) and finding.flag not in SYMPTOMS | _HARMLESS
        if of_readings and finding.flag.value.severity != NOTE:
            for name in [finding.subject] if finding.subject else texts(ds, "scan_measurement"):
                found[name].add(finding.flag)
    return found


class Reconciler:
    """Made from the stated values, shown the budget's probes, and then asked to judge the finished run."""

    def __init__(self, stated: Workspace, run: Run, census: Census) -> None:
        self._stated, self._run = stated, run
        self._flames = observe(stated, run)
        self.watch = InputErrors(stated, self._flames, census)
        self._grating = not any(own.keys.drum and own.keys.drum.prism for own in run.instruments)

    def announce(self, ds: xr.Dataset) -> xr.Dataset:
        """Name the faults that will be tested, so that the checks of the fit leave those alone."""
        names = dict.fromkeys(tried.fault.name for tried in hypotheses(self._flames, self._grating))
        return assign(ds, {"fault": list(names)}) if names else ds

    def _diagnose(self, ds: xr.Dataset) -> Diagnosis | None:
        """A step may be the head of a gas band, so its flame is left out only if the model finds it too."""
        named, found = _named_faults(ds), None
        faults = [named[flame.sight.name] for flame in self._flames]
        trusting = [at for at, own in enumerate(faults) if own <= {Flag.SIGNAL_STEP}]
        sound = [at for at, own in enumerate(faults) if not own]
        for chosen in (trusting, sound) if trusting != sound else (sound,):
            blocks = blocks_of(self._stated, self._flames, chosen, self.watch)
            found = diagnose(blocks, self._grating) if blocks else None
            if found and not found.unexplained and not any(s.hypothesis.rivals > 1 for s in found.suspects):
                break
        return found

    def judge(self, ds: xr.Dataset, response: Response) -> xr.Dataset:
        if (diagnosis := self._diagnose(ds)) is None:
            needs = "Give a flame a temperature, and a gas analysis or a gas_only."
            needs = "Mend what the warnings name." if self._flames else needs
            result = CheckResult(CHECK, TITLE, NOT_POSSIBLE, needs, True)
            return with_checks(self._with_hidden(ds, {}), [result]).assign_attrs(suspects="")
        reach = reaches(diagnosis)
        ds = self._with_hidden(ds, hidden_errors(diagnosis, reach, response, len(self._run.sights)))
        ds = _with_warning(assign(ds, self._modelled(diagnosis)), diagnosis)
        return with_checks(ds, [_result(diagnosis, reach)])

    def _with_hidden(self, ds: xr.Dataset, errors: dict[str, Array]) -> xr.Dataset:
        if "fault" not in ds:
            return ds
        untested = np.full(ds.sizes["material"], np.inf)
        table = [errors.get(name, untested) for name in texts(ds, "fault")]
        return assign(ds, {"hidden_error": np.transpose(table)})

    def _modelled(self, diagnosis: Diagnosis) -> dict[str, Array]:
        fit, sizes = diagnosis.fit, self._stated.sizes
        totals = np.full(sizes["measurement"], np.nan)
        spectra = np.full((sizes["measurement"], sizes["wavelength"]), np.nan)
        for at, block in enumerate(fit.blocks):
            flame, changes = block.flame, Changes(**fit.point(at))
            light = flame.model.light(changes)
            totals[flame.index] = flame.model.total(changes, light).item()
            if flame.bins:
                spectra[flame.index, flame.bins.nodes] = flame.model.spectrum(changes, light)[0]
        spectral = {"modelled_spectral_intensity": spectra} if np.isfinite(spectra).any() else {}
        return {"modelled_intensity": totals} | spectral


def _with_warning(ds: xr.Dataset, diagnosis: Diagnosis) -> xr.Dataset:
    names = [UNEXPLAINED] if diagnosis.unexplained else [s.hypothesis.fault.name for s in diagnosis.suspects]
    if disagreement := warning(diagnosis):
        ds = with_flags(
            ds if diagnosis.unexplained else without_warnings(ds, SYMPTOMS), older_flags(diagnosis)
        )
        concerned = [] if disagreement.subject else [block.flame.sight.name for block in diagnosis.fit.blocks]
        ds = with_flags(ds, [(Flag.RUN_DISAGREES, name) for name in concerned])
    # Beside a fault, a departure may only be making up for how that fault is modelled.
    return with_findings(ds, [disagreement] if disagreement else notes(diagnosis)).assign_attrs(
        suspects=" ".join(names)
    )


def _result(diagnosis: Diagnosis, reach: Array) -> CheckResult:
    """Agreement confirms a result only where a wrong scale would have spoilt it."""
    tested = {tried.fault.name for tried, size in zip(diagnosis.tried, reach, strict=True) if size < np.inf}
    if diagnosis.suspects or diagnosis.unexplained:
        return CheckResult(CHECK, TITLE, FAILED, "", True)
    if not diagnosis.fit.converged:
        return CheckResult(CHECK, TITLE, NOT_POSSIBLE, "The fit of the run's model did not settle.", True)
    if tested.intersection(_SCALES):
        return CheckResult(CHECK, TITLE, PASSED, "", True)
    needs = "To test the instrument's scale and the temperatures, take a gas analysis or a spectrum."
    return CheckResult(CHECK, TITLE, PASSED if tested else NOT_POSSIBLE, needs, not tested)
