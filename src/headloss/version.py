"""The release number, read by the build and stamped on sessions and reports."""

__version__ = "0.1.0"
