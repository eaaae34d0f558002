"""A function for each clause or table of a standard. No text was at hand: all are recalled."""
