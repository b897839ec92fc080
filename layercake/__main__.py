"""The `layercake` command, as `python -m layercake`."""

from layercake.cli.main import run

if __name__ == "__main__":
    run()
