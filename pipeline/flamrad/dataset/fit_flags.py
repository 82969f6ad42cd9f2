"""Quality flags of a material's fit. A flag's bit is its place in the list, so new flags go at the end."""

from enum import Enum

from flamrad.dataset.severity import CHECK, NOTE, Meaning


class FitFlag(Enum):
    """Of a material's fit."""

    SINGLE_POINT = Meaning(NOTE, "K rests on one point", "Measure at more loadings to test the curve.")
    EXCESS_SCATTER = Meaning(
        NOTE,
        "The points scatter more than their stated errors",
        "The uncertainty of K allows for it. State the uncertainty of the loadings.",
    )
    POOR_FIT = Meaning(
        CHECK,
        "ε = 1 − exp(−K·v·S0) does not fit",
        "Look at the residuals, and check the loadings. Do not use K outside the measured range.",
    )
    FLAGGED_POINTS = Meaning(
        NOTE, "K rests on measurements that are in doubt", "Attend to their warnings first."
    )
    NO_FIT = Meaning(CHECK, "These measurements do not determine K", "It is given as a bound, or not at all.")
    THEORY_LIMITED = Meaning(
        NOTE,
        "The K from theory is missing or rests on held values",
        "Complete the material's sizes and optical constants.",
    )
    OUTLIER = Meaning(
        CHECK,
        "One point lies far from the others",
        'Check its loading and its reading. To leave it out of the fit, give it exclude = "your reason".',
    )
    TWO_LAYER_BIASED = Meaning(
        NOTE,
        "The two-layer K does not hold for this flame",
        "Use the path's K, path_absorption_constant, which allows for the profiles and the far wall.",
    )
    PATH_PREFERRED = Meaning(
        NOTE,
        "The two values of K differ a little",
        "For a model, use the path's K. The two-layer K is the one to compare with the papers.",
    )
    POINTS_EXCLUDED = Meaning(
        NOTE, "Measurements are left out of the fit", "They are still reduced and shown."
    )
    SCATTERING = Meaning(
        CHECK,
        "Scattering may have moved K by more than its ±",
        "This K holds for a rig like this one. For another furnace, give the particles' sizes and optical "
        "constants to flamrad cloud, predict or tabulate, or measure again with thinner clouds and cooler "
        "side walls.",
    )
    SLIGHT_SCATTERING = Meaning(
        NOTE, "Scattering may have moved K, but by less than its ±", "K stands. It is not corrected for this."
    )
