"""Regular expressions with the interface of `re` that run in linear time, and a parallel file search."""

import functools
from collections.abc import Iterable
from re import ASCII, DOTALL, IGNORECASE, MULTILINE, UNICODE, VERBOSE, A, I, M, S, U, X, error, escape
from typing import Any, AnyStr

from ._files import Options, Source, count_lines, matching_lines, search_file
from ._match import Match
from ._native import Hit, __version__
from ._pattern import Pattern, PatternSet
from ._tree import Unsupported

__all__ = [
    "A",
    "ASCII",
    "DOTALL",
    "Hit",
    "I",
    "IGNORECASE",
    "M",
    "MULTILINE",
    "Match",
    "Options",
    "Pattern",
    "PatternSet",
    "S",
    "Source",
    "U",
    "UNICODE",
    "Unsupported",
    "VERBOSE",
    "X",
    "__version__",
    "compile",
    "compile_set",
    "count_lines",
    "error",
    "escape",
    "matching_lines",
    "search_file",
]


@functools.lru_cache(256, typed=True)
def _compiled(pattern: Any, flags: int) -> Pattern[Any]:
    return Pattern(pattern, flags)


def compile(pattern: AnyStr | Pattern[AnyStr], flags: int = 0) -> Pattern[AnyStr]:
    """Compile a pattern in the syntax of `re`. What is not regular raises `Unsupported`."""
    if not isinstance(pattern, Pattern):
        return _compiled(pattern, flags)
    if flags:
        raise ValueError("cannot process flags argument with a compiled pattern")
    return pattern


def compile_set(patterns: Iterable[AnyStr], flags: int = 0) -> PatternSet[AnyStr]:
    """Compile many patterns, to ask in one pass which of them match."""
    return PatternSet(patterns, flags)
