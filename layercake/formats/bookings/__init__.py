"""Logs of bookings, timetables and calendars."""
