"""Least squares and its inference: pure computation on arrays."""
