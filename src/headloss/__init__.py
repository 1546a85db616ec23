"""Headloss: bench tests for irrigation hydraulics."""
