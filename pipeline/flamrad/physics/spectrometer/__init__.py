"""The optics of a spectrometer: its wavelength scale, its standards and its window."""
