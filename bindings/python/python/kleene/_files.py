"""Searching files by lines, on every core."""

import io
import itertools
import os
import re
from collections.abc import Iterator
from typing import IO, Any, AnyStr, TypedDict, Unpack

from . import _native
from ._functions import regular
from ._pattern import Pattern, PatternSet

Source = str | os.PathLike[str] | IO[bytes] | io.BufferedIOBase | io.RawIOBase


class Options(TypedDict, total=False):
    """The keywords of `search_file`, `matching_lines` and `count_lines`."""

    invert: bool
    """Select the lines that do not match."""
    threads: int
    """The default, 0, is one for each core."""
    byte_range: tuple[int, int | None] | None
    """Only the lines that start from the first offset up to the second. Numbers then count from the first."""
    decode: bool
    """Decompress, and heed byte-order marks. On by default."""
    crlf: bool
    """Take `\\r\\n` as a line's end. On by default."""
    mmap: bool
    """Map a large file into memory, which is faster. This takes over SIGBUS for the process."""


def _begin(pattern: Any, source: Source, options: Options) -> _native.FileSearch:
    if isinstance(source, io.TextIOBase):
        raise TypeError("expected a path, or a file that is opened with 'rb'")
    if options.get("byte_range") and hasattr(source, "read"):
        raise ValueError("byte_range needs a path")
    patterns = pattern._set if isinstance(pattern, PatternSet) else regular(pattern)
    return _native.FileSearch(patterns, source, **options)


def search_file(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr] | PatternSet[AnyStr],
    source: Source,
    **options: Unpack[Options],
) -> Iterator[_native.Hit[AnyStr]]:
    """The matching lines of a path or binary file, in order. The search stays a few megabytes ahead.

    For a `str` pattern the lines are `str`, with U+FFFD for bytes that are not UTF-8.
    """
    # The chain hides the methods that are for the two functions below.
    return itertools.chain(_begin(pattern, source, options))


def matching_lines(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr] | PatternSet[AnyStr],
    source: Source,
    **options: Unpack[Options],
) -> Iterator[AnyStr]:
    """The same lines without their places, which is faster."""
    return itertools.chain.from_iterable(iter(_begin(pattern, source, options).next_lines, []))


def count_lines(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr] | PatternSet[AnyStr],
    source: Source,
    **options: Unpack[Options],
) -> int:
    """The number of lines that `search_file` would give."""
    return _begin(pattern, source, options).count()
