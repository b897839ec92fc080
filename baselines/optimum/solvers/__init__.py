"""CVXPY, and making a linear program's answer exact."""
