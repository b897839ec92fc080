"""The planner's solver."""
