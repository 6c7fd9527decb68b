"""A base for value objects whose constructors validate and convert their arguments."""

from typing import Any

import numpy as np

from dimbound.algebra.arrays import frozen


class Immutable:
    """Attributes are set once, through `_set`, and arrays among them are read-only."""

    def _set(self, **attributes: Any) -> None:
        for name, value in attributes.items():
            self.__dict__[name] = frozen(value) if isinstance(value, np.ndarray) else value

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable: make a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)
