"""A cached property that takes no lock."""

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    cached_property = functools.cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        """As in Python 3.12 and later, where two threads that ask at once may both compute it.

        Python 3.11 has one lock for all instances of a class. In the app, one visitor's slow count
        would then hold up every other visitor's run.
        """

        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            # If two threads have computed it, both get the same object.
            return vars(instance).setdefault(self.attrname, self.func(instance))
