"""Particles that are stated by their optical constants and sizes, for Mie theory or its limits."""

import re
from functools import partial
from pathlib import Path

from flamrad.clouds import Cloud, OpticalConstants, Sizes
from flamrad.errors import InputError
from flamrad.modelling.particles import ParticleModel
from flamrad.physics.particles.coal import COAL_K, COAL_N

_INDEX = re.compile(r"\s*(\d*\.?\d+(?:e[-+]?\d+)?)\s*,\s*(-?\d*\.?\d+(?:e[-+]?\d+)?)\s*", re.IGNORECASE)
_LARGEST_INDEX = 100.0  # beyond any solid's in the near infrared; the series grows with it


def _optics(text: str) -> tuple[OpticalConstants, str, Path | None]:
    if text.lower() == "soot":
        return OpticalConstants.soot(), "soot", None
    if text.lower() == "coal":
        return OpticalConstants(COAL_N, COAL_K), f"coal (n = {COAL_N}, k = {COAL_K})", None
    if index := _INDEX.fullmatch(text):
        n, k = float(index[1]), float(index[2])
        if max(n, k) > _LARGEST_INDEX:
            raise InputError(f'n and k must be at most {_LARGEST_INDEX:g}, as in "1.6,0.3".')
        return OpticalConstants(n, k), f"n = {index[1]}, k = {index[2]}", None
    if not Path(text).is_file():
        raise InputError(
            f'"{text}" is not soot, coal, two numbers such as "1.6,0.3", or a file of wavelength, n and k.'
        )
    return OpticalConstants.read(text), Path(text).name, Path(text)


def mie_particles(text: str, sizes: Sizes | None, size: str, chains: bool) -> ParticleModel | None:
    """`text` names the optical constants, and `size` gives the sizes in words. None if sizes are needed."""
    optics, name, file = _optics(text)
    if sizes is None and text.lower() == "soot":
        small = partial(Cloud.thin_chains, optics) if chains else partial(Cloud.small_spheres, optics)
        shape = "random chains" if chains else "spheres"
        return ParticleModel(f"soot: {shape} much smaller than the wavelength", small, chains=chains)
    if sizes is None and text.lower() == "coal" and not chains:
        sizes, size = Sizes.coal(), "Grosshandler's unburnt sizes"
    if sizes is None:
        return None
    if chains:
        cloud = partial(Cloud.chains, optics, sizes)
        return ParticleModel(f"{name}: random chains of {size}", cloud, file, scatters=True, chains=True)
    cloud = partial(Cloud.spheres, optics, sizes)
    return ParticleModel(f"{name}: Mie spheres of {size}", cloud, file, scatters=True, sizes=sizes)
