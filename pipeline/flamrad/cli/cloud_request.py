"""The options of `flamrad cloud`, checked and turned into its cases."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import typer

from flamrad.cli.particle_options import SpectralLaw, chosen_particles, chosen_sizes, option_value
from flamrad.errors import InputError, located
from flamrad.modelling.furnace_cases import Furnace, FurnaceCases, solve_cases
from flamrad.modelling.particles import ParticleModel
from flamrad.physics.gas.limits import faults
from flamrad.units.arguments import SPECIFIC_HEAT, fraction
from flamrad.units.kinds import DENSITY, LENGTH, NUMBER, TEMPERATURE, Kind
from flamrad.units.values import parse_value


@dataclass(frozen=True)
class Request:
    """The options as typed."""

    source: Path | None
    size: list[str]
    temperature: list[str]
    loading: list[str]
    volume_fraction: list[str]
    density: str | None
    material: str | None
    law: SpectralLaw | None
    particles: str | None
    diameter: str | None
    geometric_sd: str | None
    shape: str | None
    albedo: str | None
    asymmetry: str | None
    wall_temperature: str | None
    wall_emissivity: str | None
    heat_capacity: str | None


def _check_usage(request: Request) -> None:
    fitted, stated = request.source is not None, request.particles is not None
    slips = {
        "give either FILE, for a fitted material, or --particles.": fitted == stated,
        "give either --loading or --volume-fraction.": bool(request.loading) == bool(request.volume_fraction),
        "--shape goes with --particles: a fitted K already holds the shape.": fitted and request.shape,
        "--albedo goes with FILE: theory gives that of --particles.": stated and request.albedo,
        "--asymmetry needs --albedo.": request.asymmetry and not request.albedo,
        "--wall-emissivity and --heat-capacity need --wall-temperature.": (
            (request.wall_emissivity or request.heat_capacity) and not request.wall_temperature
        ),
    }
    for message, found in slips.items():
        if found:
            raise typer.BadParameter(message)


def _within_limits(text: str, kind: Kind, option: str, name: str) -> float:
    """Held to the limits that `predict` has for the quantity of this name."""
    value = option_value(text, kind, option, zero=name == "wall_temperature")
    for _, _, remedy in faults({name: np.array(value)}):
        raise InputError(f"the value {remedy}", place=option)
    return value


def _furnace(request: Request) -> Furnace:
    furnace = Furnace(
        np.unique([_within_limits(text, LENGTH, "--size", "length") for text in request.size]),
        np.unique(
            [_within_limits(t, TEMPERATURE, "--temperature", "temperature") for t in request.temperature]
        ),
    )
    if request.wall_temperature:
        furnace.wall_temperature = _within_limits(
            request.wall_temperature, TEMPERATURE, "--wall-temperature", "wall_temperature"
        )
    if request.wall_emissivity:
        blackness = option_value(request.wall_emissivity, NUMBER, "--wall-emissivity")
        furnace.wall_emissivity = float(fraction(blackness, "--wall-emissivity"))
    return furnace


def _particles(request: Request) -> ParticleModel:
    # The sizes of a measured material serve only for the cooling of one particle.
    diameter, spread = (None, None) if request.source else (request.diameter, request.geometric_sd)
    model = chosen_particles(
        request.source,
        material=request.material,
        law=request.law,
        particles=request.particles,
        diameter=diameter,
        geometric_sd=spread,
        density=request.density,
        chains=request.shape == "chains",
    )
    assert model is not None
    if request.source:
        model = replace(model, sizes=chosen_sizes(request.diameter, request.geometric_sd)[0])
    if request.albedo:
        albedo = option_value(request.albedo, NUMBER, "--albedo", zero=True)
        with located(None, "--asymmetry"):
            asymmetry = parse_value(request.asymmetry or "0", NUMBER)[0]
        model = model.with_scattering(albedo, asymmetry)
    return model


def requested_cases(request: Request) -> FurnaceCases:
    _check_usage(request)
    furnace, particles, heat_capacity = _furnace(request), _particles(request), None
    if request.heat_capacity:
        heat_capacity = option_value(request.heat_capacity, SPECIFIC_HEAT, "--heat-capacity")
    if math.isnan(particles.density) and (request.loading or request.heat_capacity):
        needs = "--loading" if request.loading else "--heat-capacity"
        raise typer.BadParameter(f'{needs} needs the particles\' --density, as in "1800 kg/m^3".')

    amounts = [option_value(text, NUMBER, "--volume-fraction") for text in request.volume_fraction]
    amounts += [option_value(text, DENSITY, "--loading") / particles.density for text in request.loading]
    if max(amounts) >= 1:
        option = "--loading" if request.loading else "--volume-fraction"
        raise InputError("the particles would fill the whole furnace. Check the unit.", place=option)
    return solve_cases(particles, furnace, np.unique(amounts), heat_capacity)
