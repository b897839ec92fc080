"""The lesson: one page on which a student cuts the cake. Its markup is in `templates/lesson`."""
