"""Small simulated runs that mix the run file's features at random. The readings are only roughly right."""

import json

import numpy as np

from bench_rig import planck, response
from optical_rig import gas_absorption

GRIDS = {  # µm
    "infrared": np.linspace(1.0, 8.0, 141),
    "near infrared": np.linspace(1.2, 5.0, 96),
    "visible": np.linspace(0.5, 0.95, 91),
    "two colours": np.array([0.65, 0.9]),
    "five colours": np.array([0.6, 0.8, 1.05, 1.6, 2.2]),
}
READINGS = ("pyrometer", "intensity", "emissive_power", "log")
INSTRUMENTS = (*READINGS, "spectrum", "spectrum", "scans", "scans", "none")
PYROMETER_BANDS = (["0.7 um", "1.1 um"], ["3.8 um", "4.0 um"], ["1 um", "14 um"], "0.65 um")
BARE_WIRE = {"shape": "cylinder", "diameter": "0.1 mm", "emissivity": "0.25 ± 0.05", "velocity": "4 m/s"}
COATING = {
    "coated": "1400 K",
    "bare": "1480 K",
    "bare_diameter": "0.075 mm",
    "bare_emissivity": 0.2,
    "velocity": "4 m/s",
}
PROBES = {
    "corrected": {"corrected": True},
    "wire": BARE_WIRE,
    "bead": BARE_WIRE | {"shape": "sphere", "emissivity": "platinum", "gas_emissivity": 0.1},
    "coated": BARE_WIRE | {"emissivity": COATING},
    "short wire": BARE_WIRE
    | {"wire_length": "8 mm", "support_diameter": "0.3 mm", "conductivity": "75 W/m/K"},
    "two wires": {"shape": "cylinder", "zero_diameter": True, "diameters": ["0.05 mm", "0.15 mm"]},
    "emf": BARE_WIRE | {"type": "R", "reference_junction": "20 degC"},
}
MATERIALS = {
    "coal": {"density": "1300 ± 13 kg/m^3"},
    "ash": {"density": "2500 kg/m^3", "sizes": {"median_diameter": "5 um"}, "refractive_index": [1.5, 0.02]},
    "char": {"density": "1000 kg/m^3", "dispersion_constant": 5},
    "iron": {"density": "7800 kg/m^3", "absorption_exponent": "0 ± 0.1"},
    "soot": {"density": "1800 kg/m^3"},
}
SETUP_OPTIONS = {
    "far_wall_temperature": ("0 K", "300 K", "900 ± 20 K", "1900 K"),
    "pressure": ("0.5 bar", "4 atm"),
    "band": (["1.5 um", "4.5 um"], ["0.6 um", "0.9 um"]),
    "mean": ("arithmetic",),
    "air_transmittance": ("air.csv",),
    "slit": ("0.05 um", "20 cm-1"),
    "model_factor": ("1.05 ± 0.1",),
    "retrieve": ("uniform", "profile"),
    "window_at": ("highest",),
    "gas_bands": ("radcal",),
    "unstated": ("exact",),
    "pyrometer_offset": ("2 ± 3 K",),
    "pyrometer_band": PYROMETER_BANDS,
    "pyrometer_emissivity": (0.8,),
    "radiometer_gain": ("1 ± 0.02",),
}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


class RandomRun:
    """A run has a usual probe and traverse, from which each measurement may depart."""

    def __init__(self, folder, seed):
        self.folder, self.rng = folder, np.random.default_rng(seed)
        self.length = float(self.pick((0.05, 0.2, 1.5)))  # m
        self.unruly = self.pick((0.0, 0.15, 0.5))  # the chance of each departure
        self.instrument, self.grid = self.pick(INSTRUMENTS), self.pick(list(GRIDS))
        self.mixed = self.chance(0.5)  # each measurement has an instrument of its own
        self.scan_grid = GRIDS[self.pick(list(GRIDS)[:3])]
        self.probe = self.pick(["corrected"] * 3 + list(PROBES))
        self.analysed, self.symmetric = self.chance(0.6), self.chance(0.1)
        self.measurements = []

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share):
        return bool(self.rng.random() < share)

    def usually(self, usual, others):
        return self.pick(others) if self.chance(self.unruly) else usual

    def table(self, name, columns):
        rows = np.column_stack(np.broadcast_arrays(*columns.values()))
        np.savetxt(self.folder / name, rows, "%.7g", ",", header=",".join(columns), comments="")
        return name

    def write_keys(self, name, keys):
        text = "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())
        (self.folder / name).write_text(text, "utf-8")
        return self.folder / name

    def options(self, share):
        return {key: self.pick(choices) for key, choices in SETUP_OPTIONS.items() if self.chance(share)}

    def scan(self, name, intensity):
        signal = response(self.scan_grid) * intensity * self.rng.normal(1, 0.003, intensity.size)
        return self.table(name, {"wavelength (um)": self.scan_grid, "signal (mV)": signal})

    def calibration(self):
        def scan(kelvin):
            return self.scan(f"standard-{kelvin}.csv", planck(self.scan_grid, kelvin))

        if self.chance(0.25):
            microns = np.geomspace(0.45, 8.5, 120)
            header = self.pick(("radiance (W/m2/sr/um)", "radiance"))
            table = self.table("lamp.csv", {"wavelength (um)": microns, header: planck(microns, 2600)})
            standards = {"lamp": [{"scan": scan(2600), "radiance": table}]}
        else:
            kelvins = self.pick(((1300,), (1100, 1400)))
            standards = {"blackbody": [{"scan": scan(k), "temperature": f"{k} ± 2 K"} for k in kelvins]}
        return self.write_keys("calibration.toml", {"format": 1, **standards}).name

    def radiation(self, name, kelvin, depth, behind=0.0):
        """Of a uniform layer, with a blackbody at `behind` K shining through it."""

        def spectrum(microns):
            passed = np.exp(-depth - gas_absorption(microns) * self.length * (kelvin > 400))
            return (1 - passed) * planck(microns, kelvin) + passed * planck(microns, max(behind, 300))

        instrument = self.pick(INSTRUMENTS) if self.mixed else self.instrument
        total = np.trapezoid(spectrum(GRIDS["infrared"]), GRIDS["infrared"])
        brightness = (np.pi * total / 5.67e-8) ** 0.25
        if instrument == "spectrum":
            microns = GRIDS[self.pick(list(GRIDS)) if self.mixed else self.grid]
            noisy = spectrum(microns) * self.rng.normal(1, self.pick((0, 0.01)), microns.size)
            unit = self.usually("W/m2/sr/um", ("W/m2/sr/um", "W/m2/sr/um", "W/m2/um", "a.u."))
            columns = {"wavelength (um)": microns, f"intensity ({unit})": noisy}
            return {"spectrum": self.table(f"{name}.csv", columns)}
        if instrument == "scans":
            timed = self.chance(0.3)
            files = [self.scan(f"{name}-{i}.csv", spectrum(self.scan_grid)) for i in range(self.pick((1, 2)))]
            return {
                "scans": [{"file": f, "start": f"{i + 1} min"} if timed else f for i, f in enumerate(files)]
            }
        if instrument == "log":
            columns = {"time (s)": np.arange(30), "temperature (K)": self.rng.normal(brightness, 3, 30)}
            return {"pyrometer": self.table(f"{name}-log.csv", columns)}
        readings = {
            "pyrometer": f"{brightness:.1f} ± 3 K",
            "intensity": f"{total:.1f} W/m^2/sr",
            "emissive_power": f"{np.pi * total:.1f} W/m^2",
        }
        return {instrument: readings[instrument]} if instrument in readings else {}

    def traverse(self, name, kelvin, laden):
        count = self.usually(9, (1, 2, 3, 5, 7, 12))
        share = np.tile(np.linspace(0, 1, count), self.usually(1, (1, 2)))
        shape = 1 - share**2 if self.symmetric else 4 * share * (1 - share)
        read = kelvin * (1.05 - self.pick((0, 0.2, 0.5)) * (1 - shape)) + self.rng.normal(0, 3, share.size)
        if count > 3 and self.chance(self.unruly / 3):
            read[self.rng.integers(read.size)] = np.nan
        reach = self.length / (1 + self.symmetric) * self.usually(1, (1, 0.8))
        position = {"position (m)": share * reach}
        probe = self.usually(self.probe, list(PROBES))
        keys, entry = {"thermocouple": {"corrected": False} | PROBES[probe]}, {}
        if probe == "two wires":
            columns = {"thin (K)": read - 2e-11 * read**4 / 4, "thick (K)": read - 2e-11 * read**4 / 2}
            entry = {"columns": {"temperature": ["thin", "thick"]}}
        else:
            columns = {"emf (mV)": (read - 480) / 75} if probe == "emf" else {"temperature (K)": read}
        optional = {
            "temperature_rms (K)": 60 * shape,
            "velocity (m/s)": 2 + shape,
            "soot": 3e-7 * shape * laden,
            "particle_loading (g/m3)": 3 * shape * laden,
        }
        columns |= {header: column for header, column in optional.items() if self.chance(self.unruly / 2)}
        gases = {"co2": 0.05 + 0.04 * shape, "h2o": 0.15} if self.usually(self.analysed, (0, 1)) else {}
        others = {"co": 0.01, "o2": 0.03, "ch4": 0.005, "ch3oh": 0.002, "NH3": 0.01}
        gases |= {gas: fraction for gas, fraction in others.items() if self.chance(self.unruly / 3)}
        if gases and self.chance(0.2):
            keys["species"] = self.table(f"{name}-gas.csv", position | gases)
        else:
            columns |= gases
        return keys | {"traverse": {"file": self.table(f"{name}-tc.csv", position | columns), **entry}}

    def particles(self, material, depth):
        fraction = depth / 2.5e5 / self.length
        amounts = (
            {"volume_fraction": fraction},
            {"loading": f"{fraction * 1.3e6:.4g} g/m^3 ± 3 %"},
            {
                "feed_rate": f"{fraction * 1.3e6:.4g} g/s",
                "gas_flow": "0.2 m^3/s",
                "gas_flow_temperature": "300 K",
            },
        )
        amount = {} if material == "soot" and self.chance(0.7) else self.usually(amounts[1], amounts)
        breadth = {"breadth": f"{self.length / 2} m"} if self.chance(self.unruly / 3) else {}
        own = {"temperature": self.pick(("colour", "2100 ± 50 K"))} if self.chance(0.1) else {}
        return {"material": material} | amount | breadth | own

    def flame(self, name, depth=0.0, **keys):
        kelvin = self.rng.uniform(1450, 1550)
        thermometer = self.usually("traverse", ("traverse", "typed", "none")) if self.traversed else "typed"
        if thermometer == "traverse":
            keys |= self.traverse(name, kelvin, depth > 0)
        elif thermometer == "typed" and not self.optical:
            keys["temperature"] = f"{kelvin:.0f} ± 10 K"
            if self.usually(self.analysed, (0, 1)):
                keys["composition"] = {"co2": 0.09, "h2o": 0.15}
        if self.chance(self.unruly / 2):
            keys["setup"] = self.options(0.1)
        if self.chance(self.unruly / 5):
            keys["exclude"] = "the feeder stuck"
        if self.chance(0.2):
            keys["position"] = f"{len(self.measurements)} m"
        if self.chance(0.08):
            keys |= {"backlit": f"{name}-lit", "source": f"{name}-source"}
            self.measurements += [
                {"name": f"{name}-lit", **self.radiation(f"{name}-lit", kelvin, depth, 1300)},
                {"name": f"{name}-source", **self.radiation(f"{name}-source", 300, 0.0, 1300)},
            ]
        self.measurements.append({"name": name, **self.radiation(name, kelvin, depth), **keys})

    def write(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        self.traversed, self.optical = self.chance(0.75), self.chance(0.4)
        partners = ["gas", None, *["model"] * self.analysed]
        partner, material = self.pick(["gas", *partners]), self.pick(["coal", *MATERIALS])
        self.flame("gas")
        for index in range(self.pick((0, 1, 2, 3))):
            depth = (index + 1) * self.pick((0.002, 0.1, 0.1, 0.3, 2))
            keys = {"particles": self.particles(self.usually(material, list(MATERIALS)), depth)}
            gas_only = self.usually(partner, partners)
            self.flame(f"laden-{index}", depth, **keys, **({"gas_only": gas_only} if gas_only else {}))
        microns = np.linspace(0.3, 20, 200)
        self.table(
            "air.csv", {"wavelength (um)": microns, "transmittance": 0.98 - 0.05 * np.sin(microns) ** 2}
        )
        setup = {
            "wall_temperature": self.pick(("300 K", "350 ± 10 K", "1000 K")),
            "symmetric": self.symmetric,
        }
        setup |= {"path_length": f"{self.length} m"} if self.chance(0.95) else {}
        run = {"format": 1, "name": "mixed", "setup": setup | self.options(0.07), "materials": MATERIALS}
        if any("scans" in keys for keys in self.measurements):
            run["calibration"] = self.calibration()
        return self.write_keys("run.toml", run | self.measurement_keys())

    def measurement_keys(self):
        """The measurements as blocks, or as the rows of a table where each key has one plain value."""
        rows = []
        for keys in self.measurements:
            row = {key: value for key, value in keys.items() if not isinstance(value, dict)}
            for table in (key for key in keys if key not in row):
                row |= {f"{table}.{key}": value for key, value in keys[table].items()}
            rows.append({key.removesuffix(".file"): value for key, value in row.items()})
        if any(isinstance(cell, dict | list) for row in rows for cell in row.values()) or self.chance(0.6):
            return {"measurement": self.measurements}
        headers = list(dict.fromkeys(key for row in rows for key in row))
        lines = [headers, *([str(row.get(header, "")) for header in headers] for row in rows)]
        (self.folder / "flames.csv").write_text("".join(",".join(line) + "\n" for line in lines), "utf-8")
        return {"measurement_table": "flames.csv"}
