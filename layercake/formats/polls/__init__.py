"""Availability polls: Doodle, Framadate, Google Forms, When2Meet and shift sheets."""
