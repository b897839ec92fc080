"""Times as people write them, and their places on an instance's axis."""
