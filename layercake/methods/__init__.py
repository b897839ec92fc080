"""The catalogue of methods, running one, and its result."""
