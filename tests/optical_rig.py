"""Simulated flames for the optical methods, from Planck's law alone. Wavelengths are in µm."""

import numpy as np
from pint import Quantity
from scipy.integrate import quad

import flamrad
from bench_rig import planck
from flamrad.gas import predict_spectrum

LENGTH = 0.2  # m
POSITION = np.linspace(0, LENGTH, 21)
PEAKED = 1100 + 600 * np.sin(np.pi * POSITION / LENGTH) ** 0.6  # K
EXACT = 'unstated = "exact"'


def band_intensity(lower, upper, kelvin):
    return quad(planck, lower, upper, args=(kelvin,), limit=200)[0]


def gas_absorption(microns):
    """1/m: the mean over the path of methane's products at 1500 K."""
    found = predict_spectrum(Quantity([LENGTH], "m"), Quantity(1500, "K"), {"co2": 0.09, "h2o": 0.18})
    return np.interp(1e4 / microns, found.wavenumber.m_as("1/cm"), -np.log(found.transmittance.m) / LENGTH)


def along_path(microns, absorption, kelvin=PEAKED, particle_kelvin=None, gas=0.0, wall=0.0, shape=1.0):
    """March from the far wall through a layer for each point. `shape` is the local over the mean loading."""
    lengths = np.gradient(POSITION) * np.r_[0.5, np.ones(POSITION.size - 2), 0.5]
    layers = np.broadcast_arrays(
        lengths, kelvin, kelvin if particle_kelvin is None else particle_kelvin, shape
    )
    intensity = planck(microns, wall) if wall else 0.0
    for length, of_gas, of_particles, local in np.transpose(layers)[::-1]:
        total = local * absorption + gas + 1e-30
        source = (local * absorption * planck(microns, of_particles) + gas * planck(microns, of_gas)) / total
        intensity = source + (intensity - source) * np.exp(-total * length)
    return intensity


def reduced(rig, text, setup="", draws=0):
    """The run of these blocks, 20 cm across."""
    path = rig.folder / "run.toml"
    head = f'format = 1\nname = "optical"\n[setup]\npath_length = "{LENGTH} m"\n{setup}\n'
    path.write_text(head + text, "utf-8")
    return flamrad.reduce(path, draws=draws)


def status_of(ds, check):
    return ds.check_status.sel(check=check).item()
