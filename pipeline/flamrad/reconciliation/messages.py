"""What the reconciliation found, as one warning and a few notes."""

from collections.abc import Iterator

import numpy as np

from flamrad.dataset.access import Finding
from flamrad.dataset.faults import FittedFault
from flamrad.dataset.flags import Flag
from flamrad.reconciliation.adjustment import Adjustment
from flamrad.reconciliation.hypotheses import (
    LUMINOUS,
    NOT_GRAY,
    UNBURNT,
    Diagnosis,
    Refit,
    worst_reading,
)


def _says(found: Refit) -> str:
    flames = [found.fit.blocks[at].flame for at in found.hypothesis.flames]
    media, optics = [flame.model.medium for flame in flames], flames[0].model.spectrograph
    estimate = FittedFault(
        found.size,
        flames[0].sight.name,
        float(np.mean([medium.temperature @ medium.length / medium.length.sum() for medium in media])),
        media[0].wall + found.fit.blocks[found.hypothesis.flames[0]].start.get("wall", 0.0),
        float(media[0].length.sum()),
        optics.calibrator.temperature if optics and optics.calibrator else np.nan,
    )
    return found.hypothesis.fault.says(estimate)


def _worst_reading(fit: Adjustment) -> str:
    miss, at, reading = worst_reading(fit)
    flame = fit.blocks[at].flame
    if reading >= flame.count:
        return f"the absorptance of {flame.sight.name}"
    where = f" near {flame.bins.wavelength[reading] * 1e6:.2g} µm" if flame.bins else ""
    return f"{flame.sight.name}, which is too {'bright' if miss > 0 else 'dim'}{where}"


def _too_much_gas(diagnosis: Diagnosis) -> str:
    if diagnosis.fit.at_most and "calibration_scale" in (s.hypothesis.fault.name for s in diagnosis.suspects):
        return " If the flame burns in oxygen, there is no fault: give its gas analysis or thermocouple.gas."
    return ""


def warning(diagnosis: Diagnosis) -> Finding | None:
    suspects = diagnosis.suspects
    if diagnosis.unexplained:
        text = f"No single known fault explains it. The misfit is worst in {_worst_reading(diagnosis.fit)}."
        if suspects:
            text += f" The nearest is that {_says(suspects[0])}."
        return Finding(Flag.RUN_DISAGREES, "", text + " Compare measured with modelled in the report.")
    if not suspects:
        return None
    first, *others = suspects
    text = f"Most likely, {_says(first)}. {first.hypothesis.fault.remedy}"
    if others:
        rivals = "; or ".join(f"{_says(other)} ({other.hypothesis.fault.key})" for other in others)
        text += f" This run cannot rule out the other causes: {rivals}."
    alone = first.hypothesis.rivals > 1
    subject = first.fit.blocks[first.hypothesis.flames[0]].flame.sight.name if alone else ""
    return Finding(Flag.RUN_DISAGREES, subject, text + _too_much_gas(diagnosis))


def notes(diagnosis: Diagnosis) -> Iterator[Finding]:
    fit, said = diagnosis.fit, set()
    for at, block in enumerate(fit.blocks):
        flame, point = block.flame, fit.point(at)
        material, law = flame.sight.keys.material, flame.model.medium.law
        if NOT_GRAY in diagnosis.departures and flame.laden and flame.bins and law and material not in said:
            said.add(material)
            exponent = law.mean_exponent(flame.bins.wavelength) + point["exponent"]
            text = (
                f"The particles do not follow {law.name}: they absorb about as 1/λ^{exponent:.1f}, so K "
                "holds only for this band and temperature. Particles that are "
                f"{'hotter' if point['exponent'] > 0 else 'colder'} than the gas would look much the same; "
                "if they are, give particles.temperature."
            )
            yield Finding(Flag.OPTICAL_LIMIT, flame.sight.name, text)
        depth = point.get("haze", 0.0) + point.get("soot", 0.0)
        if LUMINOUS in diagnosis.departures and not flame.laden and depth > 1e-4:
            text = (
                f"It shines between the gas bands, as soot or dust with an emittance of "
                f"{-np.expm1(-depth):.2g} at 2 µm would. That light is counted as the gas's."
            )
            yield Finding(Flag.OPTICAL_LIMIT, flame.sight.name, text)
        if UNBURNT in diagnosis.departures and not flame.laden and flame.bins:
            amounts = (point.get(f"added_{gas}", 0.0) for gas in ("co", "ch4"))
            text = "Its bands show unburnt gas, as {:.1%} of CO and {:.1%} of methane would.".format(*amounts)
            yield Finding(Flag.OPTICAL_LIMIT, flame.sight.name, text)
