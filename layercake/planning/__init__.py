"""A planner's jobs: make a plan, change one, and check one from anywhere."""
