"""Put every scan and spectrum on one rising grid of vacuum wavelengths."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.variables.scans import on_scale
from flamrad.numerics.arrays import Array
from flamrad.run.keys.fields import Source
from flamrad.scanning.drum_scale import ScaleFit, drive_error, scale_error
from flamrad.scanning.grid import calibrated_nodes, check_on_grid, common_grid, on_grid
from flamrad.scanning.layout import Placed, ScanLayout, lay_out
from flamrad.signals.smoothing import running_mean
from flamrad.uncertainty.draws import Draws


@dataclass(frozen=True)
class _Plan:
    layout: ScanLayout
    # A drawn signal is a sum of four curves, (scan, 4, wavelength): the stated signal, and what a unit
    # of its zero, of the drum's offset and of the drum's slope add to it.
    curves: dict[str, Array]
    scales: list[tuple[Placed, Array]]  # a standard of each drum's scale, and `_shifts` where it is used


def _shifts(fit: ScaleFit | None, grid: Array) -> Array:
    """The change in wavelength from a unit error of the drum's offset and of its slope, (2, wavelength)."""
    if fit is None:
        return np.zeros((2, grid.size))
    drum = fit.scale.drum(grid)
    return np.asarray(np.nan_to_num(np.stack([np.ones_like(drum), drum]) / np.gradient(drum, grid)))


def _curves(placed: Placed, signal: Array, grid: Array) -> Array:
    slope = running_mean(np.nan_to_num(np.gradient(signal, grid)), 5, "symmetric")
    return np.vstack([signal, -np.ones_like(grid), -slope * _shifts(placed.fit, grid)])


def _put_scales(work: Work, layout: ScanLayout, grid: Array) -> list[tuple[Placed, Array]]:
    """Record the fits of the drums' scales. Each wavelength is that of the first calibration to reach it."""
    fitted = list({id(placed.fit): placed for placed in layout.standards if placed.fit}.values())
    fits = [placed.fit for placed in fitted if placed.fit]
    spectral = any(sight.spectral for sight in work.run.sights)
    skipped = "the spectra are in wavelength or wavenumber" if spectral else "no scans"
    work.record("wavelength", fits, "; ".join(fit.summary for fit in fits), skipped)
    if not fits:
        return []
    owner = np.full(grid.size, layout.standards[0].instrument.path, object)
    for placed in reversed(layout.standards):
        nodes = layout.nodes[placed.calibrated_by]
        owner[(grid >= nodes[0] * (1 - 1e-9)) & (grid <= nodes[-1] * (1 + 1e-9))] = placed.instrument.path
    owned = [np.array([path == placed.instrument.path for path in owner]) for placed in fitted]

    arrays: dict[str, Any] = {name: data for fit in reversed(fits) for name, data in fit.variables.items()}
    for name in {"mark_wavelength", "mark_residual", "mark_allowed", "standard_explained"} & set(arrays):
        arrays[name] = np.concatenate([fit.variables.get(name, []) for fit in fits])
    slits = [np.abs(fit.scale.dispersion(grid)) * fit.slit for fit in fits]
    work.put(
        **arrays,
        scale_coefficients=[fits[0].scale.offset, fits[0].scale.slope],
        drum_number=np.select(owned, [fit.scale.drum(grid) for fit in fits], np.nan),
        slit_width=np.select(owned, slits, np.nan),
    )
    return [(placed, _shifts(placed.fit, grid) * own) for placed, own in zip(fitted, owned, strict=True)]


def _regrid(work: Work) -> _Plan:
    run, curves = work.run, {}
    layout = lay_out(run)
    grid = common_grid(run, calibrated_nodes(layout.nodes))
    work.put(wavelength=grid)
    remaining = iter(layout.scans)
    for index, sight in enumerate(run.sights):
        check_on_grid(
            [sight.spectrum] if sight.spectrum else [next(remaining).scan for _ in sight.scans], grid
        )
        if sight.spectrum:
            intensity, noise = on_grid(sight.spectrum, grid)
            for name, given in (("given_intensity", intensity), ("given_noise", noise)):
                work.put_at(index, **{on_scale(name, sight.spectrum.relative): given[None]})
    if run.scans:
        for name, group in (("blackbody", layout.standards), ("scan", layout.scans)):
            signals, noises = zip(*(on_grid(placed.scan, grid) for placed in group), strict=True)
            curves[name] = np.array([_curves(*pair, grid) for pair in zip(group, signals, strict=True)])
            ranges = [placed.calibrated_by for placed in group]
            work.put(**{f"{name}_signal": signals, f"{name}_noise": noises, f"{name}_range": ranges})
        elapsed = [np.interp(grid, own.scan.x, np.asarray(own.scan.elapsed)) for own in layout.scans]
        work.put(scan_elapsed=elapsed, scan_part=layout.parts)
    return _Plan(layout, curves, _put_scales(work, layout, grid))


def _amounts(placed: Placed, scale_errors: dict[int, Array], standard: bool, draws: Draws) -> Array:
    """How much of each of its curves a scan holds with other gains, zeros and wavelengths, (draw, 4)."""
    scan, spec, instrument = placed.scan, placed.scan.spec, placed.instrument
    factor = spec.gain.value / draws.value(spec.gain)
    zero = (draws.value(spec.zero) - spec.zero.value) * scan.zero_scale if spec.zero else np.zeros(1)
    for value, power in ((spec.full_scale, 1), (spec.chart_width, -1)):
        if value and scan.charted:
            factor = factor * (draws.value(value) / value.value) ** power
    if scan.drift:
        group = "drift between the blackbody's repeats" if standard else "drift between repeats"
        factor = factor * (1 + scan.drift * draws.normal(Source(scan.fingerprint, group, standard)))
    error = np.zeros((1, 2))
    if placed.fit and scan.axis != "wavelength":
        error = scale_errors[id(placed.fit)] + drive_error(scan, instrument, draws)
        for film in instrument.films[:1]:
            error = error - drive_error(film, instrument, draws)
    return np.stack(np.broadcast_arrays(factor, factor * zero / spec.gain.value, *(factor * error.T)), -1)


@step(
    reads=(),
    writes=(
        *("wavelength", "true_wavelength", "drum_number", "slit_width"),
        *("scale_coefficients", "scale_covariance_root", "mark_wavelength", "mark_residual", "mark_allowed"),
        *("standard_wavelength", "standard_transmittance", "standard_fit", "standard_explained"),
        *("blackbody_signal", "blackbody_noise", "blackbody_range", "given_intensity", "given_noise"),
        *("relative_given_intensity", "relative_given_noise"),
        *("scan_signal", "scan_noise", "scan_range", "scan_part", "scan_elapsed"),
    ),
    choose=_regrid,
)
def put_on_grid(work: Work, plan: _Plan) -> None:
    """Take each scan from time to drum number to wavelength, and put all on one grid."""
    draws, errors, true = work.draws, {}, work["wavelength"][None]
    for placed, shifts in plan.scales:
        assert placed.fit is not None
        errors[id(placed.fit)] = scale_error(placed.instrument, placed.fit, draws)
        true = true + errors[id(placed.fit)] @ shifts
    work.put(true_wavelength=true)
    for name, curves in plan.curves.items():
        group = plan.layout.scans if name == "scan" else plan.layout.standards
        amounts = np.broadcast_arrays(*(_amounts(placed, errors, name != "scan", draws) for placed in group))
        # Each scan's draws lie together in memory, since the later steps work scan by scan.
        work.put(**{f"{name}_signal": np.swapaxes(np.stack(amounts) @ curves, 0, 1)})


STAGE = Stage("calibrate_wavelength", (put_on_grid,))
