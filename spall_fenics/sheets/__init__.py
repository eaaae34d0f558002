"""Schedules of members: from an office's spreadsheet to a case for each row."""
