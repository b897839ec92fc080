"""The true optimum, for every objective and kind of rules. docs/optimiser.md says how."""
