"""How far a sound run may differ from its model.

The errors of the inputs are those of the budget: each source is moved through the stages, and what it does
to the readings and to the model's parameters is kept. The constants here are what no input carries, which
is how real flames, gases and particles depart from any model of them.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from flamrad.dataset.access import Readable, number, rows, values
from flamrad.dataset.faults import ROOM
from flamrad.numerics.arrays import Array
from flamrad.reconciliation.adjustment import Block, Cause, Influence
from flamrad.reconciliation.observations import Observed
from flamrad.sightline.absorption_law import NEARLY_GRAY
from flamrad.sightline.backlit import intensities
from flamrad.sightline.band import GAS_BANDS
from flamrad.sightline.continuum import has_few_colours
from flamrad.sightline.flame_model import PIVOT
from flamrad.sightline.segments import gas_model
from flamrad.signals.sampling import bridge, through_slit
from flamrad.uncertainty.draws import BudgetRows, Census
from flamrad.uncertainty.typical import LOADING

# Standard uncertainties. Those without a unit are relative.
REPEATABILITY = 0.01  # of a steady flame's radiation, from one reading to the next
DRIFT = 0.004  # of its temperature, between the traverse and the reading
FEED = 0.03  # of its loading, for the same reason; a loading with no error of its own gets the typical one
UNEVENNESS = 0.015  # of each bin of a scan, beyond the flicker that the scan shows
FLICKER = 0.025  # of each bin of a calibrated spectrum, whose flicker is not known
STRAY_LIGHT = 0.002  # of the brightest bin, in every bin: the zero, and light scattered in the instrument
DARK = 1e-4  # of a blackbody's brightest bin: the same, for a flame that is all but dark
FAINT = 0.002  # an emittance that may be stray light in a total reading
RESPONSE = 0.005  # of the calibration in each bin
SCALE = 0.002  # of the wavelengths, beyond what a calibration shows
SLIT = 0.7  # a second slit of this share of the first's width, which widens it by a fifth
UNKNOWN_SLIT = 0.025  # of the wavelength: the width of a slit that the run does not give, as a prism's may be
CONTRAST = 0.07  # of the profile's rise, which a probe flattens and few points miss
EDGE = 0.5  # of the step from the first point to the second, between which nothing was measured
HOT_CORE = 0.04  # how much hotter the light of a flame may look than a typed mean temperature
ANALYSER = 0.03  # of a gas analysis, both in all flames and from one to the next
BURNOUT = 0.06  # of a flame's gas against its gas_only's, where it has no analysis of its own
THINNING = 0.4  # in the power of the temperature that an unmeasured gas follows
GAS_BAND = 0.11  # of a band's absorption, and of each bin's: RADCAL's water and modern data differ so much
WINDOWS = 0.005  # 1/m, between the bands beyond 1 µm, where data on hot water differ by about this much
UNRESOLVED = 3  # times as much, without a traverse
STRUCTURE = 0.015  # of the particles' absorption in each bin
FREE = 6.0  # in the logarithm of what is not known at all
# With nothing but a total, a gas cannot be told from other light. So it is taken to come from a fuel that
# burns in air, none of which leaves more than this many times methane's CO2 and water together.
RICHEST_IN_AIR = 1.5
_FLICKER_REACH = 3  # bins
_AMOUNTS = np.array([0.0, -2.0, -5.0, -10.0])  # logarithms of factors on an assumed gas
_CLOUDS = np.array([0.0, -0.25, -0.6, -1.2])  # and on the first guess at a cloud


class InputErrors:
    """Watches the budget's probes, and keeps what each source does to each flame."""

    def __init__(self, stated: Readable, flames: Sequence[Observed], census: Census) -> None:
        self._flames, self._stated = flames, [self._state(stated, flame) for flame in flames]
        self._sources = {source.group: source for source in (*census.scalars, *census.fields)}
        self._random = {source.group for source in census.fields}
        self._groups: list[str] = []
        self._rows: list[list[Array]] = [[] for _ in flames]

    @staticmethod
    def _state(ds: Readable, flame: Observed) -> dict[str, Array]:
        state = flame.model.changes_in(ds, flame.index)
        # To the gas, a longer path or a higher pressure is more gas.
        state["co2"] = state["h2o"] = state.pop("length") + state.pop("pressure")
        if flame.thickness > 0:
            state["loading"] = np.log(rows(ds, "absorption_thickness", flame.index))
        # A reading that comes out higher is, to the fit, a model that comes out lower.
        return {name: change[:, None] for name, change in state.items()} | {"readings": -flame.measured(ds)}

    def __call__(self, moved: Readable, probe: BudgetRows) -> None:
        self._groups += [group for group, _ in probe.rows]
        for flame, stated, kept in zip(self._flames, self._stated, self._rows, strict=True):
            changes = [now - stated[name] for name, now in self._state(moved, flame).items()]
            kept.append(np.hstack([np.broadcast_to(c, (len(probe.rows), c.shape[1])) for c in changes]))

    def of(self, at: int) -> tuple[dict[Cause, Influence], list[Influence], Array]:
        """One flame's shared errors, its own, and the covariance of its readings' noise."""
        *names, _ = self._stated[at]
        count = self._stated[at]["readings"].size
        shared: dict[Cause, Influence] = {}
        own, noise = [], np.zeros((count, count))
        table = np.nan_to_num(np.vstack(self._rows[at])) if self._groups else np.zeros(0)
        for group, members in self._members().items():
            moves = (table[members] - table[members].mean(0)) / np.sqrt(len(members))
            if not np.ptp(table[members], axis=0).any():
                continue
            if group in self._random and not self._sources[group].shared:
                # A few random rows give only neighbouring bins' covariance; the rest of theirs is chance.
                apart = np.abs(np.subtract.outer(range(count), range(count)))
                readings = moves[:, len(names) :]
                noise += readings.T @ readings * np.maximum(1 - apart / _FLICKER_REACH, 0)
                readings[...] = 0
            effects = [Influence(dict(zip(names, row, strict=False)), row[len(names) :]) for row in moves]
            if self._sources[group].shared:
                shared |= {Cause(f"{group} {row}"): effect for row, effect in enumerate(effects)}
            else:
                own += effects if moves.any() else []
        return shared, own, noise

    def _members(self) -> dict[str, list[int]]:
        members = defaultdict(list)
        for row, group in enumerate(self._groups):
            members[group].append(row)
        return members


def _temperature_errors(flame: Observed) -> tuple[dict[Cause, Influence], list[Influence]]:
    own = [Influence({"warming": DRIFT})]
    if flame.model.medium.length.size < 3:
        return {Cause("hot core"): Influence({"warming": HOT_CORE})}, own
    contrast = CONTRAST * flame.model.contrast
    shared = {Cause("contrast"): Influence({"contrast": contrast}), Cause("edge"): Influence({"edge": EDGE})}
    return shared, [*own, Influence({"contrast": DRIFT}), Influence({"edge": EDGE / 3})]


def _richest(flame: Observed) -> float:
    """The logarithm of the most gas that there can be, over that assumed. The probe's gas may tell."""
    stated = flame.sight.probe.gas if isinstance(flame.sight.probe.gas, dict) else {}
    products = sum(share for name, share in stated.items() if name.lower() in ("co2", "h2o"))
    assumed = sum(float(np.mean(share)) for share in flame.gas.fractions.values())
    return float(np.log(max(RICHEST_IN_AIR, products / max(sum(stated.values()), 1e-300) / assumed)))


def _gas_errors(flame: Observed) -> tuple[dict[Cause, Influence], list[Influence]]:
    # An intensity grows about as the root of the amount, which is therefore twice as uncertain.
    model, medium = gas_model(flame.sight), flame.model.medium
    size = np.hypot(2 * np.nan_to_num(model.uncertainty, nan=GAS_BAND), ANALYSER)
    shared = {Cause(f"{model.name} {gas}"): Influence({gas: size}) for gas in ("co2", "h2o")}
    has_length = bool(flame.sight.setup.path_length) or medium.starts is not None
    unknown = flame.gas.unknown if has_length else ("co2", "h2o")
    if flame.bins:
        shared |= {Cause(f"{gas} of {flame.family}", FREE): Influence({gas: 1.0}) for gas in unknown}
    elif unknown:
        most = _richest(flame) if has_length and len(unknown) == 2 else np.inf
        shared[Cause(f"gas of {flame.family}", FREE, most=most)] = Influence(dict.fromkeys(unknown, 1.0))
    if flame.sight.has_species:
        return shared, [Influence({"co2": ANALYSER}), Influence({"h2o": ANALYSER})]
    if flame.bins and medium.length.size > 1:
        shared[Cause(f"thinning of {flame.family}")] = Influence({"thinning": THINNING})
    if flame.family != flame.index:
        shared |= {Cause(f"burnout {gas}"): Influence({gas: BURNOUT}) for gas in ("co2", "h2o")}
    return shared, [Influence({"co2": ANALYSER}), Influence({"h2o": ANALYSER})]


def _cloud_errors(flame: Observed, stated_own: float) -> tuple[dict[Cause, Influence], list[Influence]]:
    material, law = flame.sight.keys.material, flame.model.medium.law
    assert law is not None
    tilt = np.hypot(NEARLY_GRAY, law.exponent.u or 0) if law.exponent else NEARLY_GRAY
    shared = {Cause(f"tilt of {material}"): Influence({"exponent": tilt})}
    if np.isnan(flame.thickness):
        shared[Cause(f"cloud of {flame.index}", FREE)] = Influence({"loading": 1.0})
        return shared, []
    shared[Cause(f"K of {material}", FREE)] = Influence({"loading": 1.0})
    return shared, [Influence({"loading": FEED if stated_own > 0 else LOADING})]


def _spectral_errors(flame: Observed, measured: Array) -> dict[Cause, Influence]:
    assert flame.bins is not None
    wavelength, shared = flame.bins.wavelength, {}
    size = GAS_BAND * (UNRESOLVED if flame.model.medium.length.size < 3 else 1)
    single = np.eye(flame.count, measured.size)
    for name, (lower, upper) in GAS_BANDS.items():
        if (inside := (wavelength >= lower) & (wavelength < upper)).any():
            shared[Cause(name)] = Influence(gas=size * inside @ single)
    medium = flame.model.medium
    mean = float(np.average(medium.temperature**4, weights=medium.length) ** 0.25)
    glow = np.pad(flame.blackbody(mean) * (wavelength > 1e-6), (0, measured.size - flame.count))
    glow *= -np.expm1(-WINDOWS * medium.length.sum())
    shared[Cause("windows")] = Influence(readings=glow)
    for number_, alone in zip(flame.bins.numbers, single, strict=True):
        shared[Cause(f"gas in bin {number_}")] = Influence(gas=size * alone)
        shared[Cause(f"window in bin {number_}")] = Influence(readings=glow * alone / 2)
        shared[Cause(f"response in bin {number_}")] = Influence(readings=RESPONSE * measured * alone)
        if flame.laden:
            cause = Cause(f"{flame.sight.keys.material} in bin {number_}")
            shared[cause] = Influence(cloud=STRUCTURE * alone)
    return shared


def _instrument_errors(ds: Readable, flame: Observed, size: int) -> dict[Cause, Influence]:
    """What a wider slit and a slightly wrong wavelength scale would do to the measured spectrum."""
    bins, optics = flame.bins, flame.model.spectrograph
    if not (bins and optics) or has_few_colours(flame.sight):
        return {}
    grid, seen = optics.grid, bridge(optics.grid, values(ds, "spectral_intensity", flame.index, bins.nodes))
    wider = np.nan_to_num(SLIT * optics.slit) + np.isnan(optics.slit) * UNKNOWN_SLIT * grid
    moved = {"slit": through_slit(seen, grid, wider), "scale": np.interp(grid * (1 + SCALE), grid, seen)}
    return {
        Cause(name): Influence(readings=np.pad(bins.integrals(other - seen), (0, size - flame.count)))
        for name, other in moved.items()
    }


def _noise(ds: Readable, flame: Observed, measured: Array) -> Array:
    """The covariance that a flame's unsteadiness and stray light give its readings."""
    light = np.abs(measured[: flame.count])
    black = flame.blackbody(number(ds, "mean_temperature", flame.index))
    single = FAINT * black
    if flame.bins:
        uneven = UNEVENNESS if number(ds, "flicker", flame.index) >= 0 else FLICKER
        single = np.hypot(uneven * light, np.maximum(STRAY_LIGHT * light.max(), DARK * black.max()))
    noise = np.zeros((measured.size, measured.size))
    noise[: flame.count, : flame.count] = np.diag(single**2 + 1e-200) + REPEATABILITY**2 * np.outer(
        light, light
    )
    if flame.trio:
        *three, target = (part.item() for part in intensities(ds, flame.trio))
        noise[-1, -1] = np.sum(np.square(REPEATABILITY / 3 * np.array(three) / (three[2] - target)))
    return noise


def _first_depth(ds: Readable, flame: Observed) -> float:
    """A guess at the particles' optical thickness at the pivot."""
    names = ("path_emittance_particles", "emittance_particles", "absorptance", "emittance_total")
    emittance = next(filter(np.isfinite, (number(ds, name, flame.index) for name in names)), 0.1)
    law, passband = flame.model.medium.law, flame.model.passband
    assert law is not None
    middle = 1 / np.average(passband.wavenumber, weights=np.abs(passband.weights) / passband.wavenumber**2)
    in_band, at_pivot = law.absorption(np.array([middle if flame.bins else PIVOT, PIVOT]))[0]
    return float(-np.log1p(-np.clip(emittance, 1e-3, 0.95)) * at_pivot / in_band)


def first_points(blocks: Sequence[Block]) -> list[dict[str, float]]:
    """Where the fit starts. An unknown gas is sought first: more of it can make a band dimmer, behind its own
    cool edge, and the fit would then run the wrong way."""
    gases: dict[int, dict[str, float]] = {}
    for block in sorted(blocks, key=lambda block: block.flame.laden):
        flame = block.flame
        if flame.bins and flame.family not in gases:
            gases[flame.family] = {}
            for gas in flame.gas.unknown:
                # The first guess at a cloud may hold the gas's absorption too, so thinner ones are tried.
                amounts, clouds = np.meshgrid(_AMOUNTS, _CLOUDS if flame.laden else 0.0)
                trials = flame.modelled(**block.start, **{gas: amounts.ravel(), "loading": clouds.ravel()})
                misses = np.abs(trials - block.measured) / np.sqrt(block.noise.diagonal())
                gases[flame.family][gas] = float(amounts.flat[np.argmin(np.log1p(misses).sum(-1))])
    found = (gases.get(block.flame.family, {}) for block in blocks)
    return [dict(block.start) | gas for block, gas in zip(blocks, found, strict=True)]


def blocks_of(
    ds: Readable, flames: Sequence[Observed], chosen: Sequence[int], errors: InputErrors
) -> list[Block]:
    """Each flame's readings with all that may move them in a sound run."""
    constants = defaultdict(list)
    for flame in flames:
        if flame.thickness > 0:
            constants[flame.sight.keys.material].append(_first_depth(ds, flame) / flame.thickness)
    blocks = []
    for at in chosen:
        flame = flames[at]
        measured, start = flame.measured(ds)[0], {}
        shared, own, noise = errors.of(at)
        parts = [_temperature_errors(flame), _gas_errors(flame)]
        if flame.laden:
            parts.append(_cloud_errors(flame, number(ds, "random_absorption_thickness", flame.index)))
            counts = flame.thickness > 0
            constant = np.median(constants[flame.sight.keys.material]) if counts else np.nan
            start["depth"] = float(constant * flame.thickness) if counts else _first_depth(ds, flame)
        if np.isnan(number(ds, "far_wall_temperature", flame.index)):
            start["wall"] = ROOM - flame.model.medium.wall
            # It is taken to be at the room's temperature, and its light may be nil or twice that.
            room = np.pad(flame.blackbody(ROOM), (0, measured.size - flame.count))
            shared[Cause("unstated wall")] = Influence(readings=room)
        if flame.bins:
            parts.append(
                (_spectral_errors(flame, measured) | _instrument_errors(ds, flame, measured.size), [])
            )
        for more_shared, more_own in parts:
            shared, own = shared | more_shared, own + more_own
        blocks.append(Block.of(flame, measured, start, noise + _noise(ds, flame, measured)).plus(shared, own))
    return blocks
