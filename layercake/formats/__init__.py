"""Reading and writing instances and schedules. docs/formats.md describes the files."""
