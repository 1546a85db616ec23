"""Bench and protocol files, and the runner that carries a test out."""
