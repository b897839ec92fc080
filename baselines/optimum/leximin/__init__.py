"""Leximin on a grid, over candidate blocks. It makes every plan, and alone knows the terms."""
