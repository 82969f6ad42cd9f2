"""Quality flags. A flag's bit is its place in its list, so new flags go at the end."""

from enum import Enum
from functools import cache

from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.severity import CHECK, NOTE, REPEAT, Meaning


class Flag(Enum):
    """Of a measurement."""

    DATA_GAPS = Meaning(
        CHECK, "Readings are missing or overloaded", "Look at the lines named, and at the logger's range."
    )
    CLIPPED = Meaning(
        REPEAT,
        "Readings are stuck at the limit of the range",
        "Measure again on a wider range, or at a lower gain.",
    )
    TRUNCATED = Meaning(
        REPEAT, "A scan does not cover the band", "Scan the whole range again, or narrow setup.band."
    )
    DUPLICATE_SCAN = Meaning(
        REPEAT,
        "The same readings are used twice",
        "Check that the right file was saved, and is named in the run file.",
    )
    WEAK_RESPONSE = Meaning(
        CHECK,
        "The calibration's signal is too weak in part of the band",
        "Narrow setup.band, purge the optics, or calibrate with a hotter blackbody.",
    )
    WAVELENGTH_DOUBTFUL = Meaning(
        CHECK,
        "The wavelength scale is in doubt",
        "Check the prism or grating in [drum], and repeat the wavelength calibration.",
    )
    BLACKBODIES_DISAGREE = Meaning(
        CHECK,
        "The blackbodies or lamps do not agree with each other",
        "Check their temperatures, gains and zeros, and the detector's linearity.",
    )
    FOULING_NOT_CORRECTED = Meaning(
        NOTE,
        "No correction was made for window fouling",
        "If the window can foul, take two scans with start times.",
    )
    HEAVY_FOULING = Meaning(
        CHECK, "The window fouled heavily", "Check the scans' gains, and the window's purge."
    )
    UNSTEADY = Meaning(
        REPEAT,
        "The scans of one measurement disagree",
        "Check their gains and start times, or let the flame settle and repeat.",
    )
    CORRELATION_RANGE = Meaning(
        CHECK,
        "The heat-transfer correlation is outside its range",
        "Choose a thermocouple.correlation that covers this Reynolds number.",
    )
    VELOCITY_EXTRAPOLATED = Meaning(
        NOTE, "The velocity is held at its end value", "Measure the velocity over the whole traverse."
    )
    SPECIES_EXTRAPOLATED = Meaning(
        NOTE, "The gas analysis is held at its end values", "Sample the gas over the whole traverse."
    )
    LARGE_CORRECTION = Meaning(
        CHECK,
        "The thermocouple's radiation correction is large",
        "Check its diameter and emissivity, or use a finer wire.",
    )
    TRAVERSE_SPAN = Meaning(
        CHECK,
        "The traverse does not match the path length",
        "Check the unit of position, and setup.path_length.",
    )
    EMITTANCE_ABOVE_ONE = Meaning(
        CHECK,
        "An emittance is above 1",
        "Check the gain, the blackbody's temperature and the gas temperature.",
    )
    NEGATIVE_EMITTANCE = Meaning(
        CHECK, "The intensity is not above zero", "Check the zero or dark scan, and the signal's sign."
    )
    NEGATIVE_PARTICLE_EMITTANCE = Meaning(
        CHECK,
        "The particles' emittance is negative",
        "Check that gas_only names the same flame without particles.",
    )
    UNLIKE_FLAMES = Meaning(
        NOTE,
        "The flame and its gas_only differ",
        "εp and the two-layer K take the gas's emittance as the same in both. The path's K does not.",
    )
    BAND_MISMATCH = Meaning(
        CHECK,
        "The flame and its gas_only cover different bands or paths",
        "Measure both alike, with one setup.",
    )
    GAS_ONLY_FLAGGED = Meaning(
        CHECK, "The flame without particles (gas_only) has warnings", "Attend to its warnings first."
    )
    HOT_WALL = Meaning(
        CHECK,
        "The far wall's radiation is counted as the flame's",
        "εt, εg and εp include it. Use emittance_flame and the path's K, which do not, or sight on a cold "
        "target and give its setup.far_wall_temperature.",
    )
    INCOMPLETE = Meaning(
        CHECK, "A result could not be worked out", "Supply what is missing and reduce again."
    )
    UNUSED_SETTING = Meaning(NOTE, "A setting was not used", "Remove it if it is not meant.")
    MODEL_RANGE = Meaning(
        NOTE,
        "The model of the gas is outside its range",
        "Trust the predicted spectrum less where this holds.",
    )
    MODEL_MISMATCH = Meaning(
        CHECK,
        "The spectrum differs from that predicted from the traverse",
        "Look into the likely cause named.",
    )
    RETRIEVAL_MISMATCH = Meaning(
        CHECK,
        "The temperature found from the spectrum does not confirm the traverse",
        "Check the thermocouple's emissivity, diameter and velocity, and the blackbody.",
    )
    NO_CONTINUUM = Meaning(
        NOTE,
        "The particles' light between the gas bands could not be fitted",
        "It needs a clear signal between the gas bands, from 0.4 to 4 µm.",
    )
    FILE_READING = Meaning(
        NOTE,
        "A choice was made in reading a file",
        "See that this is what you meant.",
    )
    FILE_DOUBTFUL = Meaning(
        CHECK, "A file can be read in more than one way", "Say which is meant, in the file's entry."
    )
    EXPOSURE_MISMATCH = Meaning(
        CHECK,
        "A scan and its standard were not taken with the same settings",
        "Take both alike, or state the gain that makes up for the difference in the scan's entry.",
    )
    DARK_MISMATCH = Meaning(
        CHECK,
        "A dark was not taken with the settings of its scan",
        "Take the dark again, with the same exposure and gain.",
    )
    SIGNAL_STEP = Meaning(
        REPEAT,
        "The signal jumps in the middle of a scan",
        "Scan again on one range, or save each part as a scan with its own gain.",
    )
    SPIKES_REMOVED = Meaning(
        NOTE,
        "Spikes were taken out of a scan",
        "If they are the flame's own light, they are not in the results.",
    )
    OVERLAP_MISMATCH = Meaning(
        CHECK,
        "Scans of different ranges disagree where they overlap",
        "Check each scan's gain, zero and calibration, and that the flame was steady.",
    )
    FOULING_UNCERTAIN = Meaning(
        CHECK,
        "The window's fouling is poorly known",
        "Take the first scan soon after cleaning the window, or take a third scan.",
    )
    RELATIVE_ONLY = Meaning(
        NOTE,
        "A lamp's table or a spectrum is no radiance, so there is no absolute intensity",
        "Shapes and temperatures hold. For intensities and emittances, give it as a radiance, with its unit.",
    )
    TRAVERSE_SHORT = Meaning(
        CHECK,
        "The traverse stops before the flame does",
        "Traverse the whole path, or set setup.symmetric = true if it starts on the flame's axis.",
    )
    CONDUCTION = Meaning(
        CHECK,
        "The thermocouple loses much heat to its supports",
        "Check wire_length, support_diameter and conductivity, or use a longer wire.",
    )
    WIRES_DISAGREE = Meaning(
        CHECK,
        "Wires of different sizes give different gas temperatures",
        "Check their diameters and emissivities, and look for deposits.",
    )
    READING_DRIFTS = Meaning(
        CHECK, "A logged reading is not steady", "Choose a window of time in which the flame was steady."
    )
    NO_OPTICAL_RESULT = Meaning(
        CHECK, "These readings cannot give an optical temperature", "Change what is named, and measure again."
    )
    OPTICAL_TEMPERATURE_USED = Meaning(
        NOTE,
        "The emittance rests on an optical temperature",
        "It holds only as far as that method does. A traverse would check it.",
    )
    TEMPERATURE_MISMATCH = Meaning(
        CHECK,
        "The flame's own light gives another temperature than the thermocouple",
        "Look for deposits on the wire, and for particles that are hotter or colder than the gas.",
    )
    IGNORED_SETTING = Meaning(
        CHECK,
        "Something that you stated has no effect on the results",
        "Change it as described, or remove it.",
    )
    OPAQUE_BAND = Meaning(
        CHECK,
        "The CO2 band at 4.3 µm does not agree with the gas temperature",
        "Check this flame's gain and thermocouple, and that the window was clean.",
    )
    IMPOSSIBLE_GAS = Meaning(
        CHECK,
        "The flame without particles is brighter than its gas can be",
        "If the line of sight ends on a hot wall, give setup.far_wall_temperature. If the flame burns in "
        "oxygen, give its gas analysis. Otherwise look for soot, and check the calibration and the "
        "temperature.",
    )
    SIDE_WALLS = Meaning(
        CHECK,
        "The particles may scatter the hot side walls' light into the line of sight",
        "Cool or shield the walls near the line of sight, or take K as an upper limit.",
    )
    INCOMPLETE_ANALYSIS = Meaning(
        CHECK,
        "The gas analysis lacks a gas that radiates",
        'Add its column. For an analysis of dried gas, give basis = "dry" with water or hydrogen_to_carbon.',
    )
    FLOW_PRESSURE = Meaning(
        CHECK,
        "It is not clear at what pressure gas_flow is stated",
        'Give particles.gas_flow_pressure. Flow controllers usually state their flow at "1 atm".',
    )
    GAS_ASSUMED = Meaning(
        NOTE,
        "The path's K rests on an assumed gas",
        "Its ± allows for another fuel. Give co2 and h2o along the traverse to remove that.",
    )
    PATH_NOT_SOLVED = Meaning(
        CHECK,
        "The intensity tells too little about the particles",
        "Sight on a colder target, or measure a thinner cloud.",
    )
    TRAVERSE_SPARSE = Meaning(
        CHECK, "The traverse has too few points for its profile", "Take more readings there."
    )
    AXIS_DOUBTFUL = Meaning(
        CHECK,
        "The half traverse does not seem to start on the flame's axis",
        "Measure the positions from the axis, or remove setup.symmetric if the traverse crosses the whole "
        "flame.",
    )
    READING_IN_DOUBT = Meaning(
        CHECK,
        "A pyrometer's or radiometer's reading may be wrongly corrected",
        "Do what is named, and reduce again.",
    )
    OPTICAL_LIMIT = Meaning(
        NOTE,
        "An optical result is limited by what was assumed or measured",
        "Allow for that when you use it.",
    )
    LAMP_TABLE_ROUGH = Meaning(
        CHECK,
        "A row of the lamp's table is out of line",
        "Check that row against the certificate. If it is right, the table needs more rows there.",
    )
    ROOM_LIGHT = Meaning(
        NOTE,
        "The flame is so faint that the cold target's radiation shows",
        "εt and εg include it, and it hardly moves K. For the flame's own emittance, use emittance_flame.",
    )
    WITHIN_UNCERTAINTY = Meaning(
        NOTE,
        "Something is amiss, but it moves no result by more than its ±",
        "The results stand. If you can, mend it before the next run.",
    )
    RUN_DISAGREES = Meaning(
        CHECK,
        "The readings do not agree with each other",
        "Mend the cause and reduce again. Until then, K may be wrong by more than its ±.",
    )


AnyFlag = Flag | FitFlag
FLAG_VARIABLES: dict[str, type[Flag] | type[FitFlag]] = {"flags": Flag, "fit_flags": FitFlag}


@cache
def mask(flag: AnyFlag) -> int:
    return 1 << list(type(flag)).index(flag)


def names_in(bits: int, flags: type[Flag] | type[FitFlag]) -> list[str]:
    return [flag.name.lower() for flag in flags if int(bits) & mask(flag)]


def serious(bits: int) -> bool:
    """Whether a measurement's flags put in doubt what is made from it.

    A hot wall is left to the comparison of the two K, and an idle key says nothing of the readings.
    """
    harmless = (Flag.HOT_WALL, Flag.IGNORED_SETTING)
    return any(
        int(bits) & mask(flag) for flag in Flag if flag.value.severity != NOTE and flag not in harmless
    )


def flag_named(name: str) -> AnyFlag:
    """The flag of a name in `flag_meanings` or `warning_flag`."""
    return Flag[name.upper()] if name.upper() in Flag.__members__ else FitFlag[name.upper()]
