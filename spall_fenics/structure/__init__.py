"""One section of fibres, and the members that are built of it."""
