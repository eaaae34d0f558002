"""Users' bytes to numbers: text, sheets, logs and outlines. Nothing here knows of a case."""
