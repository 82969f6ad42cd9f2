"""Sato and Kunitomo's Figs. 3 and 4: emissivity against x_m, for triangular profiles across the flame."""

import numpy as np
from pint import Quantity
from theory_style import panels, save

from flamrad import clouds

X_MEAN = np.linspace(0, 1.5, 61)
C2 = Quantity(1, "second_radiation_constant")


def emissivity(x_mean, g, f):
    """For T = T0·(1 − g|s|) and v = v0·(1 − f|s|). The means chosen here cancel, since x_m is given."""
    s = np.array([-1.0, 0.0, 1.0])
    temperature, volume_fraction, half_breadth = Quantity(1400, "K"), 1e-5, Quantity(0.1, "m")
    k = np.asarray(x_mean) * C2 / (2 * temperature * volume_fraction * half_breadth)
    return clouds.profile_emissivity(
        k,
        s * half_breadth,
        temperature * (1 - g * abs(s)) / (1 - g / 2),
        volume_fraction * (1 - f * abs(s)) / (1 - f / 2),
    ).magnitude


if __name__ == "__main__":
    figure, axes = panels(2, 2)
    for g in (0, 0.1, 0.3, 0.5):
        axes[0].plot(X_MEAN, emissivity(X_MEAN, g, 0), label=f"g = {g}")
    axes[0].set_title("Fig. 3: uniform concentration")
    for panel, letter, g in zip(axes[1:], "abc", (0.1, 0.3, 0.5), strict=True):
        for f, where in ((1, "none at the edge"), (0.5, "rich centre"), (0, "uniform"), (-1, "rich edge")):
            panel.plot(X_MEAN, emissivity(X_MEAN, g, f), label=f"f = {f}, {where}")
        panel.set_title(f"Fig. 4{letter}: g = {g}")
    for panel in axes:
        panel.set(xlabel="$x_m$", ylabel="Emissivity", xlim=(0, 1.5), ylim=(0, 1.3))
        panel.legend(fontsize="small", loc="lower right")
    save(figure, "sato-kunitomo")
