"""Which of a built-in model's fields a user's subclass has changed."""

import numpy as np

from spall_fenics.models.base import Fields


class SubclassChanges:
    """A subclass takes the fields that `initial` or `complete` worked out, and may replace some,
    or write into them. So they are compared with a copy from before it had them."""

    def __init__(self, is_built_in: bool) -> None:
        self._is_built_in = is_built_in
        self._ours: Fields = {}
        self.sets_F = False
        """Whether it has ever changed the F of a step."""

    def remember(self, ours: Fields) -> Fields:
        """Returns the same fields, to be handed to the subclass."""
        if not self._is_built_in:
            self._ours = {name: np.copy(values) for name, values in ours.items()}
        return ours

    def among(self, theirs: Fields) -> Fields:
        """Those that differ from the ones last remembered."""
        return {
            name: theirs[name]
            for name, ours in self._ours.items()
            if name in theirs and not np.array_equal(ours, theirs[name])
        }

    def has_set_F(self, theirs: Fields) -> bool:
        """In the step that ended with these fields."""
        is_set = "F" in self.among(theirs)
        self.sets_F |= is_set
        return is_set
