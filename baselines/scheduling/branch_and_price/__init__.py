"""Settling a target by branch, cut and price, with a column for each agent's whole bundle."""
