"""Reading and writing schedules, as tables and as calendars."""
