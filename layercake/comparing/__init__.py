"""Every method on one instance, beside the optimum."""
