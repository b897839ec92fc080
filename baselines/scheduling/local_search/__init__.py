"""A local search among the candidate blocks, for a plan that meets a target."""
