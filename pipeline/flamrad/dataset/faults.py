"""The faults that a run is tested for. Each is a row: how it changes the model, its size, and the remedy.

A fault's size is that of the truth against what the files say. `changes` names the parameters of
`sightline.flame_model.Changes` that it moves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

UNEXPLAINED = "unexplained"
ROOM = 295.0  # K; a thermocouple that reads wrongly is still right at this temperature

# The measurements that would show a fault which a run cannot see.
ANALYSIS = "a gas analysis of the flame without particles"
SPECTRUM = "a spectrum from 1.3 to 5 µm in place of a total"
SOURCE = "a reading of a second blackbody of known temperature"
FLAME_OFF = "a reading of the far wall with the flame out"
WEIGHING = "a weighed sample of the particles in the flame"
MORE_LOADINGS = "a flame at one more loading"
BACKLIGHT = "a reading of a flame with a source behind it"


class Flames(Enum):
    """The flames that a fault acts on."""

    ALL = auto()
    LADEN = auto()
    ONE = auto()
    ONE_LADEN = auto()


class Rig(Enum):
    """What a measurement must have been taken with, to have the fault."""

    ANY = auto()
    SPECTRA = auto()
    SCANS = auto()
    BLACKBODY = auto()
    GRATING = auto()


@dataclass(frozen=True)
class FittedFault:
    """A fault's fitted size, and the stated values that it is set against, in SI."""

    size: float
    flame: str
    temperature: float
    wall: float
    length: float
    standard: float

    def more_or_less(self, more: str = "high", less: str = "low", sign: int = 1) -> str:
        """A size that is the logarithm of a factor, such as "12 % high" or "2.5 times too high"."""
        factor = math.exp(sign * self.size)
        if 0.5 < factor < 1.9:
            return f"{100 * abs(factor - 1):.0f} % too {more if factor > 1 else less}"
        return f"{max(factor, 1 / factor):.1f} times too {more if factor > 1 else less}"

    @property
    def misreading(self) -> str:
        kelvin = (self.temperature - ROOM) * math.expm1(self.size)
        return f"{abs(kelvin):.0f} K too {'low' if kelvin > 0 else 'high'}"


@dataclass(frozen=True)
class Fault:
    name: str
    title: str
    changes: tuple[str, ...]
    usual: float  # a size that would surprise nobody who has had this fault
    says: Callable[[FittedFault], str]
    key: str
    remedy: str
    shown_by: tuple[str, ...] = ()
    flames: Flames = Flames.ALL
    rig: Rig = Rig.ANY
    either_sign: bool = True
    linear: bool = True  # or its effect is so far from a straight line that it is tried at its usual size
    roughness: float = 0.0  # how far its effect at one wavelength may differ from the model's, as a share


def _celsius(kelvin: float) -> str:
    return f"{kelvin:.0f} K ({kelvin - 273.15:.0f} °C)"


FAULTS = (
    Fault(
        "calibration_scale",
        "the instrument's scale",
        ("gain",),
        0.25,
        lambda found: f"all the radiation readings are {found.more_or_less()}",
        "calibration",
        "Check the gains and the calibration, and that the window is clean and the flame fills the view.",
        (ANALYSIS, SPECTRUM, SOURCE),
    ),
    Fault(
        "standard_temperature",
        "the blackbody's temperature",
        ("standard",),
        0.12,
        lambda found: (
            f"the blackbody was at about {_celsius(found.standard * math.exp(found.size))}, and not at the "
            f"{_celsius(found.standard)} that is stated"
        ),
        "calibration.blackbody.temperature",
        "Check blackbody.temperature and its unit in the calibration file.",
        (SOURCE,),
        rig=Rig.BLACKBODY,
    ),
    Fault(
        "flame_gain",
        "the gain of the flames with particles",
        ("gain",),
        0.25,
        lambda found: f"the readings of the flames with particles are {found.more_or_less()}",
        "measurement.scans.gain",
        "Check the gain of these flames against that of their gas_only, and look for dust on the window.",
        (SPECTRUM, ANALYSIS),
        Flames.LADEN,
    ),
    Fault(
        "one_gain",
        "the gain of one flame",
        ("gain",),
        0.3,
        lambda found: f"the reading of {found.flame} is {found.more_or_less()}",
        "measurement.scans.gain",
        "Check that measurement's gain, and that it names the right file or reading.",
        (SPECTRUM, MORE_LOADINGS),
        Flames.ONE,
    ),
    Fault(
        "thermocouple_scale",
        "the gas temperatures",
        ("probe_scale",),
        0.08,
        lambda found: f"all the gas temperatures are about {found.misreading}",
        "thermocouple",
        "Check [thermocouple]: its type, unit, emissivity and diameter, and whether the readings were "
        "corrected already.",
        (SPECTRUM, ANALYSIS, BACKLIGHT),
    ),
    Fault(
        "thermocouple_deposit",
        "the thermocouple among the particles",
        ("probe_scale",),
        0.08,
        lambda found: f"in the flames with particles the thermocouple reads about {found.misreading}",
        "thermocouple.emissivity",
        "Look for deposits on the wire. Traverse with a clean one, or give those measurements the coated "
        "wire's thermocouple.emissivity and diameter.",
        (SPECTRUM, BACKLIGHT),
        Flames.LADEN,
        either_sign=False,
    ),
    Fault(
        "one_traverse",
        "the temperatures of one flame",
        ("probe_scale",),
        0.08,
        lambda found: f"the temperatures of {found.flame} are about {found.misreading}",
        "measurement.traverse",
        "Check that the measurement names the right traverse, and that the flame had not changed.",
        (SPECTRUM, MORE_LOADINGS),
        Flames.ONE,
    ),
    Fault(
        "path_length",
        "the path length",
        ("length", "loading"),
        0.5,
        lambda found: (
            f"the path is about {100 * found.length * math.exp(found.size):.3g} cm long, and not "
            f"{100 * found.length:.3g} cm"
        ),
        "setup.path_length",
        "Check setup.path_length, the unit of the traverse's positions, and the gas analysis.",
        (ANALYSIS,),
    ),
    Fault(
        "far_wall",
        "the far wall's temperature",
        ("wall",),
        400.0,
        lambda found: f"the line of sight ends on a wall at about {found.wall + found.size:.0f} K",
        "setup.far_wall_temperature",
        "Give setup.far_wall_temperature, or sight on a cold target.",
        (FLAME_OFF,),
        either_sign=False,
        linear=False,
        roughness=0.1,
    ),
    Fault(
        "particle_temperature",
        "the particles' own temperature",
        ("particle_excess",),
        150.0,
        lambda found: (
            f"the particles are about {abs(found.size):.0f} K {'hotter' if found.size > 0 else 'colder'} "
            "than they were taken to be"
        ),
        "particles.temperature",
        'If they are hotter or colder than the gas, give particles.temperature, as a value or "colour".',
        (SPECTRUM, BACKLIGHT),
        Flames.LADEN,
    ),
    Fault(
        "one_loading",
        "the loading of one flame",
        ("loading",),
        0.5,
        lambda found: f"the loading given for {found.flame} is {found.more_or_less(sign=-1)}",
        "measurement.particles",
        'Check that loading. To leave the flame out of the fit, give it exclude = "your reason".',
        (MORE_LOADINGS,),
        Flames.ONE_LADEN,
    ),
    Fault(
        "all_loadings",
        "the common scale of the loadings",
        ("loading",),
        0.2,
        lambda found: f"all the loadings are {found.more_or_less(sign=-1)}",
        "particles",
        "Check the feeder's calibration, the gas flow and the material's density.",
        (WEIGHING,),
        Flames.LADEN,
    ),
    Fault(
        "room_air",
        "the air before the flame",
        ("air",),
        1.2,
        lambda found: f"cold CO2 and water absorb the flame's bands, as {found.size**2:.2g} m of air would",
        "setup.air_transmittance",
        "Purge the path, put the blackbody as far away as the flame, or give setup.air_transmittance.",
        rig=Rig.SPECTRA,
        either_sign=False,
        linear=False,
        roughness=0.4,
    ),
    Fault(
        "second_order",
        "the grating's order sorting",
        ("second_order",),
        0.2,
        lambda found: f"light of half the wavelength gets through, with {found.size:.0%} of the efficiency",
        "setup.band",
        "Use an order-sorting filter, or keep setup.band within a factor of two.",
        (SOURCE,),
        rig=Rig.GRATING,
        either_sign=False,
        roughness=0.2,
    ),
    Fault(
        "nonlinearity",
        "the detector's linearity",
        ("compression",),
        0.25,
        lambda found: (
            f"the detector reads {found.size / (1 + found.size):.0%} low at the peak of the standard's scan"
        ),
        "calibration",
        "Calibrate again with a narrower slit, a filter or a cooler standard, so that the detector is not "
        "overdriven.",
        (SOURCE,),
        rig=Rig.SCANS,
        either_sign=False,
        roughness=0.1,
    ),
    Fault(
        "wavelength_shift",
        "the wavelength scale",
        ("shift",),
        0.06,
        lambda found: (
            f"the flames' wavelengths read {abs(found.size):.3f} µm too "
            + ("short" if found.size > 0 else "long")
        ),
        "calibration.wavelength",
        "Repeat the wavelength calibration, and check where each scan starts.",
        rig=Rig.SPECTRA,
        roughness=0.15,
    ),
)
BY_NAME = {fault.name: fault for fault in FAULTS}
