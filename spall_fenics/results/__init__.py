"""What a run leaves: its history, summary, fields, checkpoint and report."""
