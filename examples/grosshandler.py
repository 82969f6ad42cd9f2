"""Grosshandler's coal cloud beside Mie theory for the same sizes and refractive index."""

import numpy as np
from pint import Quantity
from theory_style import COLOURS, panels, save

from flamrad.clouds import Cloud, OpticalConstants, Sizes

WAVELENGTH = Quantity(np.geomspace(0.5, 30, 80), "um")
VOLUME_FRACTION = 1e-6


def mie(unburnt):
    return Cloud.spheres(OpticalConstants(1.6, 0.3), Sizes.coal(unburnt), VOLUME_FRACTION)


def joined(unburnt, crossover=None):
    return Cloud.coal(VOLUME_FRACTION, unburnt, crossover)


def per_volume(cloud):
    return cloud.absorption(WAVELENGTH).m_as("1/um") / VOLUME_FRACTION


if __name__ == "__main__":
    figure, (absolute, relative) = panels(1, 2)
    for unburnt, colour in zip((1, 0.1, 0.01), COLOURS, strict=False):
        exact, matched, printed = map(per_volume, (mie(unburnt), joined(unburnt), joined(unburnt, 1.2)))
        absolute.loglog(WAVELENGTH.magnitude, exact, color=colour, label=f"Mie, {unburnt:.0%} unburnt")
        absolute.loglog(WAVELENGTH.magnitude, matched, "--", color=colour)
        relative.semilogx(WAVELENGTH.magnitude, matched / exact, "--", color=colour)
        relative.semilogx(WAVELENGTH.magnitude, printed / exact, ":", color=colour)
    relative.plot([], [], "k--", label="joined at 1.59")
    relative.plot([], [], "k:", label="joined at 1.2")
    absolute.set(xlabel="Wavelength (µm)", ylabel="Absorption / v (1/µm)", ylim=(0.04, 4))
    relative.set(xlabel="Wavelength (µm)", ylabel="Joined limits / Mie")
    absolute.legend(fontsize="small")
    relative.legend(fontsize="small")
    save(figure, "grosshandler")
