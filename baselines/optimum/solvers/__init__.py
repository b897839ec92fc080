"""Ways to solve a `Program`."""
