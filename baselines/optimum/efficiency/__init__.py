"""Pareto optimality: reaching it, measuring the gap to it, and certifying it."""
