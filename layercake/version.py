"""The release, which is stated nowhere else in the code."""

__version__ = "0.4.0"
