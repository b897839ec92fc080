"""Planning several weeks that follow one another, so that people take turns."""
