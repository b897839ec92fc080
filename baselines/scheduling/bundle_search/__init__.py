"""A local search whose move gives one agent the best whole bundle that it could have."""
