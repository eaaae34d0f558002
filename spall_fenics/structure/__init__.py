"""Plane sections: the strains that drive spalling, the bars, and what a member can carry."""
