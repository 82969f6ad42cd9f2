"""From a thermocouple's EMF to the temperature of the gas along a traverse."""
