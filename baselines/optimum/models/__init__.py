"""Linear models of a cake under each kind of rules. docs/optimiser.md compares them."""
