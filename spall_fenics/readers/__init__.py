"""Users' files, as numbers. Nothing here knows of a case.

A log goes one way: `text` (bytes), `rows`, `table` (where it is, and its headings), `columns`
(with their units), `times`, and `series`. `numbers` and `units` hold the spellings, so a new
dialect is usually a line in one of those two.
"""
