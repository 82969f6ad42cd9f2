"""Haugen and Mitchell's Figs. 2 and 3: cooling of black particles at 1200 K inside a black wall at 500 K."""

import numpy as np
from pint import Quantity
from theory_style import COLOURS, panels, save

from flamrad import clouds

CASES = {"A": (1e9, 5e-5), "B": (5e9, 1.25e-5), "C": (4e8, 1.25e-5)}  # Table 1: particles per m³, radius in m
RADIUS = np.linspace(0, 10, 501)  # m


def optical_thickness(case, radius, width=0.0):
    number, size = CASES[case]
    coefficient = clouds.extinction_coefficient(Quantity(number, "1/m^3"), Quantity(size, "m"), width)
    return (coefficient * Quantity(radius, "m")).m_as("")


def relative_cooling(case, radius, place, width=0.0):
    """Cooling of the "centre", "edge" or "mean" particle, over that of an isolated one."""
    tau, size = optical_thickness(case, radius, width), Quantity(CASES[case][1], "m")
    cooling = clouds.particle_cooling(tau, size, Quantity(1200, "K"), Quantity(500, "K"))
    return (getattr(cooling, place) / cooling.isolated).m_as("")


if __name__ == "__main__":
    figure, axes = panels(2, 3)
    for case, panel in zip(CASES, axes[3:], strict=True):
        tau = optical_thickness(case, RADIUS)
        axes[0].semilogy(RADIUS[1:], tau[1:], label=f"case {case}")
        axes[1].plot(RADIUS, clouds.sphere_emissivity(tau).magnitude, label=f"case {case}")
        axes[2].plot(RADIUS, relative_cooling(case, RADIUS, "mean"), label=f"case {case}")
        for place, colour in zip(("centre", "edge", "mean"), COLOURS[3:], strict=True):
            panel.plot(
                RADIUS, relative_cooling(case, RADIUS, place), color=colour, label=place, linewidth=2.5
            )
            panel.plot(RADIUS, relative_cooling(case, RADIUS, place, 0.2), "k:", linewidth=1)
        panel.plot([], [], "k:", linewidth=1, label="γ = 0.2")
        panel.set(title=f"Fig. 3: case {case}", ylabel="Cooling / isolated")
    axes[0].axhline(1, color="0.3", linestyle=":")
    axes[0].set(title="Fig. 2, left", ylabel="Optical thickness τ")
    axes[1].set(title="Fig. 2, middle", ylabel="Effective emissivity")
    axes[2].set(title="Fig. 2, right", ylabel="Mean cooling / isolated")
    for panel in axes:
        panel.set(xlabel="Radius of the enclosure (m)", xlim=(0, 10))
        panel.legend(fontsize="small", ncols=2)
    save(figure, "haugen-mitchell")
