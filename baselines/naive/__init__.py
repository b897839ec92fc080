"""Divisions that ignore the layering, or the preferences."""
