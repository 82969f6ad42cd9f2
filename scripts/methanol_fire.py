"""Set `flamrad predict` against the side gauges of a measured 30 cm methanol pool fire.

    python scripts/methanol_fire.py [FOLDER]

Rays from each gauge cross the measured fields of mean and rms temperature. Nothing is fitted to the gauges.
What was not measured is assumed:

- The fire is round, and each gauge faces its axis and sees a whole hemisphere.
- Species were measured on the axis only. Off it, they are in proportion to the temperature's rise.
- Beyond the last radius the rise falls straight to nil at EDGE. Above the last traverse it keeps its shape.
- The room's air is clear, and a gauge reads the excess over the room's own radiation.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator

from flamrad.modelling.job import predict
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import total_intensity

FOLDER = Path(__file__).resolve().parents[2] / "shared/real/methanol-fire"
ROOM = 300.0  # K
EDGE, TOP = 24.0, 111.0  # cm: the radius and the height of the cylinder that holds the fire
RADII = np.array([*range(0, 17, 2), EDGE])
SPECIES = {"co2": "X_CO2", "h2o": "X_H2O", "co": "X_CO", "ch3oh": "X_Methanol"}
RAYS = (8, 40, 24)  # azimuths, elevations and segments


def read(folder, name, **options):
    return pd.read_csv(folder / f"Methanol_30_cm_{name}.csv", **options)


def fields(folder):
    """The temperature's rise above the room, and its rms, as functions of (z, r) in cm."""
    waterloo = pd.read_csv(folder / "Waterloo_Mean_and_rms_values.csv")
    traverses = {z: rows[["r", "T-bar (K)", "T-rms (K)"]].to_numpy() for z, rows in waterloo.groupby("z")}
    for z in (41, 51, 61):
        traverses[z] = read(folder, f"TC_z={z}_cm_Sung_2024")[["r_cm", "TG_K", "TG_RMS_K"]].to_numpy()
    profiles = {}
    for z, rows in traverses.items():
        r, *columns = np.vstack([rows - [0, ROOM, 0], [EDGE, 0, 0]]).T
        profiles[z] = np.column_stack([np.interp(RADII, r, column) for column in columns])
    axis = read(folder, "TC_r=0_cm_Sung_2024").set_index("z_cm")[["TG_K", "TG_RMS_K"]] - [ROOM, 0]
    for z, nearest in ((0, 2), (1, 2), (91, 61), (111, 61)):
        profiles[z] = profiles[nearest] / profiles[nearest][0] * axis.loc[z].to_numpy()
    heights = sorted(profiles)
    values = np.array([profiles[z] for z in heights])
    return RegularGridInterpolator((heights, RADII), values, bounds_error=False, fill_value=0.0)


def middles(count):
    return (np.arange(count) + 0.5) / count


def rays(distance, height, counts):
    """Each ray's projected solid angle; and its segments' length, z and r in cm, on (ray, segment)."""
    widest = np.arcsin(EDGE / distance)
    azimuth = widest * middles(counts[0])[:, None]
    half_chord = np.sqrt(EDGE**2 - (distance * np.sin(azimuth)) ** 2)
    near, far = (distance * np.cos(azimuth) + sign * half_chord for sign in (-1, 1))
    lowest = np.arctan2(-height, near)
    highest = np.arctan2(TOP - height, near if height < TOP else far)
    elevation = lowest + (highest - lowest) * middles(counts[1])
    weight = (
        2 * widest * (highest - lowest) / (counts[0] * counts[1]) * np.cos(elevation) ** 2 * np.cos(azimuth)
    )
    level = (near + 2 * half_chord * middles(counts[2]))[:, None, :]  # along the ground
    z = height + level * np.tan(elevation)[..., None]
    r = np.sqrt(distance**2 + level**2 - 2 * distance * level * np.cos(azimuth)[..., None])
    length = (2 * half_chord / counts[2] / np.cos(elevation))[..., None]
    return weight.ravel(), *(each.reshape(-1, counts[2]) for each in np.broadcast_arrays(length, z, r))


def excess(columns):
    """What `flamrad predict` gives for these columns on (ray, segment), less the room's intensity."""
    count, segments = columns["length (m)"].shape
    table = pd.DataFrame({"path": np.arange(count).repeat(segments), "wall_temperature (K)": ROOM})
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "rays.csv"), Path(folder, "predicted.csv")
        table.assign(**{name: values.ravel() for name, values in columns.items()}).to_csv(source, index=False)
        predict(source, output, spectra=False)
        return pd.read_csv(output)["total_intensity (W m-2 sr-1)"].to_numpy() - total_intensity(ROOM)


def compare(folder=FOLDER, counts=RAYS, following=True):
    """Each gauge's reading in kW/m², and the predictions over it. One gauge reads 0, and is left out.

    `following` adds a case that `predict` does not offer: the species fluctuate with the temperature's rise.
    """
    gauges = pd.concat([read(folder, f"HF_Vertical_r={r}_cm_Sung_2024", skiprows=[1]) for r in (60, 83)])
    gauges = gauges[gauges.q > 0].reset_index(drop=True)
    traced = [rays(gauge.r, gauge.z, counts) for gauge in gauges.itertuples()]
    weight, length, z, r = map(np.concatenate, zip(*traced, strict=True))
    field, analysis = fields(folder), read(folder, "species_r=0_Falkenstein-Smith_2021a")
    rise, rms = np.moveaxis(field((z, r)), -1, 0)
    # Each species per kelvin of the rise on the axis, which is held beyond the heights that were analysed.
    on_axis = field((analysis.Position_cm, 0))[:, 0]
    per_kelvin = {
        gas: np.interp(z, analysis.Position_cm, analysis[x] / on_axis) for gas, x in SPECIES.items()
    }

    def ratio(rise, **others):
        gases = {gas: share * np.maximum(rise, 0) for gas, share in per_kelvin.items()}
        whole = np.maximum(sum(gases.values()), 1)
        columns = {"length (m)": length / 100, "temperature (K)": ROOM + rise, **others}
        flux = weight * excess(columns | {gas: values / whole for gas, values in gases.items()})
        return flux.reshape(len(gauges), -1).sum(axis=1) / 1000 / gauges.q

    gauges["mean fields"] = ratio(rise)
    gauges["with temperature_rms"] = ratio(rise, **{"temperature_rms (K)": rms})
    if following:
        states, chances = gaussian_states(ROOM + rise, rms)
        gauges["species following"] = chances @ [ratio(state - ROOM) for state in states.swapaxes(0, 1)]
    return gauges


if __name__ == "__main__":
    found = compare(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
    print("Measured flux q in kW/m2 at r and z in cm, and the predicted flux over it:")
    print(found.round(2).to_string(index=False))
    print(found.iloc[:, 4:].agg(["min", "median", "max"]).round(2).to_string())
