"""Read the tables that labs already have."""

from headloss.tables.names import recognise
from headloss.tables.options import ReadOptions
from headloss.tables.reading import describe, read_table, read_text

__all__ = ["ReadOptions", "describe", "read_table", "read_text", "recognise"]
