"""What a run leaves: its history, summary, criteria, fields and checkpoint."""
