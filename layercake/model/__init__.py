"""Instances, allocations and outcomes, in exact arithmetic. Imports nothing else of ours."""
