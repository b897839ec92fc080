"""The `layercake` command."""
