"""Methods beside the optimum, for researchers and students."""
