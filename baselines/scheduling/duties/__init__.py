"""What a plan with time to cover needs besides leximin: the most cover, and an even burden."""
