"""Compiled searches over a table of slots. Only `loading` may be imported before they are ready."""
