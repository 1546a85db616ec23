"""Sensors, calibration and uncertainty: pure computation on arrays."""
