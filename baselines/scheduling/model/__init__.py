"""The scheduling model, and how an instance is compiled into it."""
