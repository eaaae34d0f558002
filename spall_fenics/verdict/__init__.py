"""Ratings, criteria, the allowance and the odds. Nothing else decides that a member passes."""
