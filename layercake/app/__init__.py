"""The app in a browser: one more thin front end on the library."""
