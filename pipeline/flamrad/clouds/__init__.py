"""Radiation of particle clouds and furnaces. Every function takes and returns pint quantities."""

from flamrad.clouds.cloud import Cloud
from flamrad.clouds.furnace import (
    chamber_heat,
    colour_temperature,
    hottel_efficiency,
    hudson_orrok,
    mikheiev_temperature,
    reid_cohen_corey,
    spectral_brightness_temperature,
    total_radiation_temperature,
)
from flamrad.clouds.grosshandler import coal_segments
from flamrad.clouds.haugen_mitchell import (
    Cooling,
    extinction_coefficient,
    particle_cooling,
    sphere_emissivity,
)
from flamrad.clouds.lee_tien import (
    Efficiencies,
    Shapes,
    cylinder_efficiencies,
    invert_transmission,
    sphere_efficiencies,
)
from flamrad.clouds.properties import OpticalConstants, Sizes
from flamrad.clouds.sato_kunitomo import (
    PublishedMaterial,
    equivalent_diameter,
    profile_emissivity,
    published_materials,
    uniform_emissivity,
)

__all__ = [
    "Cloud",
    "Cooling",
    "Efficiencies",
    "OpticalConstants",
    "PublishedMaterial",
    "Shapes",
    "Sizes",
    "chamber_heat",
    "coal_segments",
    "colour_temperature",
    "cylinder_efficiencies",
    "equivalent_diameter",
    "extinction_coefficient",
    "hottel_efficiency",
    "hudson_orrok",
    "invert_transmission",
    "mikheiev_temperature",
    "particle_cooling",
    "profile_emissivity",
    "published_materials",
    "reid_cohen_corey",
    "spectral_brightness_temperature",
    "sphere_efficiencies",
    "sphere_emissivity",
    "total_radiation_temperature",
    "uniform_emissivity",
]
