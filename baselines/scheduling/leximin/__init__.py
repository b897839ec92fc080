"""Leximin, level by level: searches find the plans, and a MILP or an LP gives the bounds."""
