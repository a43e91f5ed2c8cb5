"""The exceptions and warnings about patterns."""

import re
import sys
import warnings
from types import FrameType
from typing import Any


class Unsupported(re.error):
    """A pattern that `re` takes, but that no automaton within the limits can run."""

    __module__ = "kleene"


def ask_re(pattern: Any, flags: int, template: Any) -> None:
    """Has `re` read a pattern and perhaps a template, so that it raises or warns in its own words."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            compiled = re.compile(pattern, flags)
            if template is not None:
                compiled.sub(template if isinstance(template, str) else bytes(template), pattern[:0])
    finally:
        for warning in caught:
            warnings.warn(warning.message, stacklevel=_users_level())


def _users_level() -> int:
    """How far up from its caller the user's code has called this package."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level
