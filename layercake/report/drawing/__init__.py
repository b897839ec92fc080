"""Timelines, the same in every page, figure and terminal."""
