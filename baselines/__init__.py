"""What the protocols are measured against: naive division and the optimum."""
