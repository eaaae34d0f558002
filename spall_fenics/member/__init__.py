"""A member as an engineer sees it: its supports, its loads and its load cases."""
