"""Simulated sound traverses of random flames, each read by a random bare wire with ordinary scatter.

The wire's heat balance uses none of flamrad's physics.
"""

import numpy as np
import pandas as pd
from scipy.constants import sigma
from scipy.optimize import brentq

FINE = (np.arange(400) + 0.5) / 400


def random_flame(rng):
    """Kelvin by share of the path: an arch, a bell or a hollow arch."""
    peak, skew, power, width, dip = rng.uniform((1200, 0.8, 0.15, 0.25, 0), (2100, 1.25, 0.8, 0.4, 0.3))
    edge, bell = rng.uniform(450, 0.65 * peak), rng.random() < 1 / 3

    def kelvin(z):
        centred = z**skew - 0.5
        arch = np.cos(0.96 * np.pi * centred) ** power * (1 - dip * np.exp(-((centred / 0.15) ** 2)))
        return edge + (peak - edge) * (np.exp(-((centred / width) ** 2)) if bell else arch)

    return kelvin


def wire_reading(gas, shape, diameter, speed, emissivity):
    """By Collis and Williams for a wire and by Ranz and Marshall for a bead, with power laws for air."""

    def imbalance(junction):
        film = (gas + junction) / 2
        reynolds = speed * diameter / (1.2e-4 * (film / 1000) ** 1.68)
        nusselt = 2 + 0.53 * reynolds**0.5 if shape == "sphere" else 0.24 + 0.56 * reynolds**0.45
        h = nusselt * 0.069 * (film / 1000) ** 0.78 / diameter
        return h * (gas - junction) - emissivity * sigma * (junction**4 - 300**4)

    return brentq(imbalance, 290, gas + 1)


def sound_traverse(seed):
    """A run of one flame, and its true mean temperature."""
    rng = np.random.default_rng(seed)
    flame, count = random_flame(rng), rng.choice([9, 11, 15, 21, 31])
    once = np.linspace(0, 1, count) if rng.random() < 0.7 else (np.arange(count) + 0.5) / count
    share, mean = np.tile(once, rng.integers(1, 3)), np.mean(flame(FINE) ** 4) ** 0.25
    probe, readings = {"corrected": True}, flame(share)
    if shape := rng.choice(["", "cylinder", "cylinder", "sphere"]):
        stated = np.exp(rng.uniform(np.log((0.04e-3, 1, 0.15)), np.log((0.3e-3, 30, 0.4))))
        true = stated * rng.normal(1, (0.05, 0.1, 0.1))
        readings = np.array([wire_reading(gas, shape, *true) for gas in readings])
        values = (f"{stated[0]} m ± 5 %", f"{stated[1]} m/s ± 10 %", f"{stated[2]} ± 10 %")
        probe = {
            "shape": str(shape),
            **dict(zip(("diameter", "velocity", "emissivity"), values, strict=True)),
        }
    readings = readings + rng.normal(0, 8) + rng.normal(0, 10, share.size)
    traverse = pd.DataFrame({"position (cm)": 30 * share, "temperature (K)": readings.round(rng.integers(2))})
    pyrometer = f"{(rng.uniform(0.1, 0.95) * mean**4 + 300**4) ** 0.25} ± 3 K"
    run = {
        "format": 1,
        "name": "sound",
        "setup": {"path_length": "30 cm", "wall_temperature": "300 K"},
        "thermocouple": probe | {"offset": "0 ± 8 K"},
        "measurement": [{"name": "a", "traverse": traverse, "pyrometer": pyrometer}],
    }
    return run, mean
