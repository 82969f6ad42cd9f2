"""Stand-ins for the traverses and gas analyses of a planned run that are still to be made."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
from pydantic import ValidationError

from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.junction import mean_temperature
from flamrad.planning.filling import LEAN, products, products_in_words
from flamrad.planning.written_keys import Keys, WrittenKeys, in_si, override, table_in
from flamrad.run.keys.run_file import MODEL, Composition
from flamrad.sightline import typical_gas
from flamrad.sightline.media import TYPICAL_PATH
from flamrad.units import kinds

_POINTS = 15  # enough to follow an arch, and few enough to be measured in one steady spell
_EDGE = 0.5  # the temperature at the walls, over that in the middle
_NEAREST = 0.02  # of the path: how near a probe gets to a wall
_VELOCITY = "5 m/s"  # of the gas past the wire, as in a laboratory furnace


def _arch(depth: Array) -> Array:
    """Over its own mean."""
    shape = _EDGE + (1 - _EDGE) * np.sqrt(np.sin(np.pi * (_NEAREST + (1 - 2 * _NEAREST) * depth)))
    return np.asarray(shape / mean_temperature(depth, shape, 4))


@dataclass(frozen=True)
class TraversePlanner:
    written: WrittenKeys
    temperature: float | None  # the mean that the user expects of flames whose own is not known
    finished: bool

    def _length(self, flames: list[Keys]) -> float:
        texts = [self.written.inherited(own, "setup").get("path_length") for own in flames]
        texts += [self.written.inherited(own, "particles").get("breadth") for own in flames]
        lengths = filter(None, (in_si(text, kinds.LENGTH) for text in texts))
        return next((length for length, _ in lengths if length > 0), TYPICAL_PATH)

    def _analysis(self, flame: Keys) -> Mapping[str, float]:
        """What an analysis that is still to be made will find, in place of its keys. Empty if none is."""
        if self.written.exists(flame.get("species")):
            return {}
        if "composition" in flame:
            with suppress(ValidationError):
                fractions = Composition.model_validate(flame["composition"]).fractions
                del flame["composition"]
                flame.pop("species", None)
                return fractions
        if flame.pop("species", None) is None and flame.get("gas_only") != MODEL:
            return {}
        self.written.assume(f"an analysis that finds {products_in_words(LEAN)}")
        return products(LEAN)

    def _give_velocity(self, owner: Keys) -> None:
        override(owner, "thermocouple", velocity=_VELOCITY)
        self.written.assume(f"gas at {_VELOCITY}")

    def complete_velocity(self, owner: Keys) -> None:
        """Of the run or of one flame, if a file that is still to be made would give it."""
        entry = table_in(owner, "thermocouple").get("velocity")
        names_a_file = isinstance(entry, dict) or PurePath(str(entry)).suffix[1:].isalpha()
        if names_a_file and not self.written.exists(entry):
            self._give_velocity(owner)

    def _expected_traverse(self, flame: Keys, kelvin: float, others: list[Keys]) -> None:
        written, depth = self.written, np.linspace(0, 1, _POINTS)
        columns = {"position (m)": depth * self._length([flame, *others])}
        columns["temperature (K)"] = kelvin * _arch(depth)
        columns |= {gas: np.full(_POINTS, share) for gas, share in self._analysis(flame).items()}
        flame["traverse"] = written.stand_in(columns)
        flame.pop("temperature", None)
        written.assume(f"traverses of {_POINTS} points, about half as hot at the walls")
        override(flame, "setup", symmetric=False)
        probe = written.inherited(flame, "thermocouple")
        if probe.get("corrected"):
            return
        if "diameter" not in probe or probe.get("zero_diameter") or probe.get("diameters"):
            override(flame, "thermocouple", corrected=True, zero_diameter=False)
            written.assume("a thermocouple that is corrected already")
        elif "velocity" not in probe:
            self._give_velocity(flame)

    def _measured_traverse(self, flame: Keys) -> None:
        """It takes the run's traverse_format for its own, since that must not reach a stand-in."""
        layout, entry = table_in(self.written.keys, "traverse_format"), flame["traverse"]
        entry = entry if isinstance(entry, dict) else {"file": entry}
        flame["traverse"] = layout | entry | {"units": table_in(layout, "units") | table_in(entry, "units")}
        if "species" in flame and (gas := self._analysis(flame)):
            uniform = {"position (m)": [0.0]} | {name: [share] for name, share in gas.items()}
            flame["species"] = self.written.stand_in(uniform)

    def _typed_temperature(self, flame: Keys, others: list[Keys]) -> None:
        if (typed := in_si(flame["temperature"], kinds.TEMPERATURE)) is None:
            flame.pop("traverse", None)
            return
        # Beside a wire that is described, a temperature with no ± is what that wire is expected to read.
        by_wire = "diameter" in self.written.inherited(flame, "thermocouple") and typed[1] is None
        if "traverse" in flame or "species" in flame or (by_wire and not self.finished):
            self._expected_traverse(flame, typed[0], others)
        elif "composition" not in flame and (gas := self._analysis(flame)):
            flame["composition"] = dict(gas)

    def _knows_temperature(self, flame: Keys) -> bool:
        return "temperature" in flame or self.written.exists(flame.get("traverse"))

    def _borrow(self, flame: Keys, lender: Keys) -> None:
        if self.written.exists(lender.get("traverse")):
            flame |= {"traverse": lender["traverse"], "thermocouple": lender.get("thermocouple", {})}
            override(
                flame, "setup", symmetric=self.written.inherited(lender, "setup").get("symmetric", False)
            )
        else:
            flame |= {key: lender[key] for key in ("traverse", "temperature") if key in lender}
        self.written.assume(f'the temperatures of "{lender.get("name")}" for flames that have none')

    def complete(self, flame: Keys, others: list[Keys]) -> None:
        """`others` are the flames as they were written, the one to borrow from first."""
        lender = next(filter(self._knows_temperature, others), None)
        if lender and self.temperature is None and not self._knows_temperature(flame):
            self._borrow(flame, lender)
        if self.written.exists(flame.get("traverse")):
            self._measured_traverse(flame)
        elif "temperature" in flame:
            self._typed_temperature(flame, others)
        else:
            kelvin = self.temperature or typical_gas.TEMPERATURE
            self.written.assume(f"a mean temperature of {kelvin:.0f} K (--temperature)")
            self._expected_traverse(flame, kelvin, others)
