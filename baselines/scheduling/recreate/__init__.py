"""Ruin and recreate under simulated annealing, which needs no list of candidate blocks."""
