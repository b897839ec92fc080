"""A plan, for the planner and for the people in it."""
