"""Lee and Tien's Figs. 1 to 5: soot as spheres and as long chains, with flamrad's built-in soot."""

import warnings

import numpy as np
from pint import Quantity
from theory_style import COLOURS, panels, save

from flamrad import RangeWarning
from flamrad.clouds import Cloud, OpticalConstants, Sizes, cylinder_efficiencies, sphere_efficiencies

SOOT = OpticalConstants.soot()
RADII = (0.01, 0.1)  # µm
WAVELENGTH = Quantity(np.geomspace(0.4, 30, 50), "um")
VOLUME_FRACTION = 1e-6
THICKNESS = np.geomspace(1e-8, 1e-4, 41)  # f_v·L in m
SMOKE, FLAME = 300, 1500  # K


def efficiencies(radius):
    """Extinction efficiency of a sphere, and of a cylinder by their Eq. 13."""
    diameter = Quantity(2 * radius, "um")
    return (
        sphere_efficiencies(SOOT, diameter, WAVELENGTH).extinction.magnitude,
        cylinder_efficiencies(SOOT, diameter, WAVELENGTH, "lee-tien").extinction.magnitude,
    )


def soot_cloud(radius, chain_share):
    """Spheres that follow their Eq. 3 with this most probable radius, and chains of this one radius."""
    size = Quantity(radius, "um")
    spheres = Cloud.spheres(SOOT, Sizes.lee_tien(size), VOLUME_FRACTION * (1 - chain_share))
    return spheres + Cloud.chains(SOOT, Sizes(2 * size), VOLUME_FRACTION * chain_share, "lee-tien")


def extinction(radius, chain_share):
    """K_λ/f_v in 1/µm."""
    return soot_cloud(radius, chain_share).extinction(WAVELENGTH).m_as("1/um") / VOLUME_FRACTION


def emissivity(radius, chain_share, temperature):
    path = Quantity(THICKNESS / VOLUME_FRACTION, "m")
    with warnings.catch_warnings():
        # Smoke radiates a ninth of its σT⁴ beyond 30 µm, where n and k are held; the page says so.
        warnings.filterwarnings("ignore", ".*beyond the optical constants", RangeWarning)
        return soot_cloud(radius, chain_share).emissivity(Quantity(temperature, "K"), path).magnitude


if __name__ == "__main__":
    figure, axes = panels(2, 3)
    for radius, colour in zip(RADII, COLOURS, strict=False):
        for share, shape, style in ((0, "spheres", "-"), (1, "chains", "--")):
            look = {"color": colour, "linestyle": style, "label": f"{shape}, r = {radius} µm"}
            axes[0].loglog(WAVELENGTH.magnitude, efficiencies(radius)[share], **look)
            axes[1].loglog(WAVELENGTH.magnitude, extinction(radius, share), **look)
            axes[2].semilogx(THICKNESS, emissivity(radius, share, FLAME), **look)
            axes[3].semilogx(THICKNESS, emissivity(radius, share, SMOKE), **look)
    for panel, temperature in ((axes[4], SMOKE), (axes[5], FLAME)):
        for share in (1, 0.5, 0.25, 0):
            panel.semilogx(THICKNESS, emissivity(0.01, share, temperature), label=f"{share:.0%} chains")
    axes[0].set(title="Fig. 1", xlabel="Wavelength (µm)", ylabel="Extinction efficiency")
    axes[1].set(title="Fig. 2", xlabel="Wavelength (µm)", ylabel=r"$K_\lambda/f_v$ (1/µm)")
    titles = (
        f"Fig. 3: {FLAME} K",
        f"Fig. 3: {SMOKE} K",
        f"Fig. 4: {SMOKE} K, r = 0.01 µm",
        f"Fig. 5: {FLAME} K, r = 0.01 µm",
    )
    for panel, title in zip(axes[2:], titles, strict=True):
        panel.set(title=title, xlabel="$f_v L$ (m)", ylabel="Emissivity")
    for panel in axes[:3] + axes[4:]:
        panel.legend(fontsize="small")
    save(figure, "lee-tien")
