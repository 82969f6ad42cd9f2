"""The formats of loggers, cameras and spectrometers, a module for each maker."""
