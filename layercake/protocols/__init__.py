"""Fair protocols, one to a file. They see agents only through the knives."""
