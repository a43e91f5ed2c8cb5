"""Sets of patterns. Pickles name this module for them, and for `Pattern`."""

import re
from collections.abc import Iterable
from typing import Any, AnyStr, Generic

from . import _native
from ._native import Pattern

__all__ = ["Pattern", "PatternSet", "describe"]

_FLAGS = ["IGNORECASE", "MULTILINE", "DOTALL", "VERBOSE", "DEBUG", "ASCII"]


def describe(pattern: str | bytes, flags: int) -> str:
    """The `repr` of a pattern."""
    known = [name for name in _FLAGS if flags & re.RegexFlag[name]]
    others = flags & ~sum((int(re.RegexFlag[name]) for name in known), int(re.UNICODE))
    names = [f"kleene.{name}" for name in known] + [hex(others)] * bool(others)
    return f"kleene.compile({pattern!r:.200}{', ' * bool(names)}{'|'.join(names)})"


def _spelled(pattern: Any) -> Any:
    """The text of a pattern. One that is compiled gets its flags in front."""
    if not isinstance(pattern, Pattern | re.Pattern):
        return pattern
    letters = "".join(letter for letter in "aimsxL" if pattern.flags & re.RegexFlag[letter.upper()])
    front = f"(?{letters})" * bool(letters)
    return (front if isinstance(pattern.pattern, str) else front.encode()) + pattern.pattern


class PatternSet(Generic[AnyStr]):
    """Many patterns, to ask in one pass which of them match."""

    def __init__(
        self, patterns: Iterable[AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]], flags: int = 0
    ) -> None:
        if isinstance(patterns, str | bytes):
            raise TypeError("expected several patterns, not one")
        self.patterns: tuple[AnyStr, ...] = tuple(map(_spelled, patterns))
        self.flags = flags
        is_text = all(isinstance(pattern, str) for pattern in self.patterns)
        if not is_text and any(isinstance(pattern, str) for pattern in self.patterns):
            raise TypeError("the patterns must all be str, or all be bytes")
        self._set = _native.Set(self.patterns, flags, is_text)

    def matches(self, string: Any) -> list[int]:
        """The indices of the patterns that match somewhere, in order."""
        return self._set.matches(string)

    def __len__(self) -> int:
        return len(self.patterns)

    def __reduce__(self) -> tuple[Any, ...]:
        return PatternSet, (self.patterns, self.flags)

    def __repr__(self) -> str:
        return f"<kleene.PatternSet of {len(self)} patterns>"
