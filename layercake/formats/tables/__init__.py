"""Plain tables, whatever they hold: cells, headings, names and numbers."""
