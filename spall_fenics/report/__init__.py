"""Every figure, page and sentence that is made of a result."""
