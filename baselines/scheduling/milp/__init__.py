"""The MILP with a binary variable for each block that an agent could hold."""
