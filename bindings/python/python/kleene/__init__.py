"""`re` in linear time, and a parallel file search: `import kleene as re`."""

import re
from collections.abc import Iterable
from re import (
    ASCII,
    DEBUG,
    DOTALL,
    IGNORECASE,
    LOCALE,
    MULTILINE,
    NOFLAG,
    UNICODE,
    VERBOSE,
    A,
    I,
    L,
    M,
    RegexFlag,
    S,
    U,
    X,
    error,
    escape,
)
from typing import AnyStr

from . import _functions, columns
from ._faults import Unsupported
from ._files import Options, Source, count_lines, matching_lines, search_file
from ._functions import (
    Scanner,
    compile,
    findall,
    finditer,
    fullmatch,
    match,
    purge,
    search,
    set_fallback,
    split,
    sub,
    subn,
)
from ._native import Hit, Match, Pattern, __version__
from ._pattern import PatternSet

# Their names from Python 3.13 and 3.15 on.
PatternError, prefixmatch = error, match

__all__ = [
    "A",
    "ASCII",
    "DEBUG",
    "DOTALL",
    "Hit",
    "I",
    "IGNORECASE",
    "L",
    "LOCALE",
    "M",
    "MULTILINE",
    "Match",
    "NOFLAG",
    "Options",
    "Pattern",
    "PatternError",
    "PatternSet",
    "RegexFlag",
    "S",
    "Scanner",
    "Source",
    "U",
    "UNICODE",
    "Unsupported",
    "VERBOSE",
    "X",
    "__version__",
    "columns",
    "compile",
    "compile_set",
    "count_lines",
    "error",
    "escape",
    "findall",
    "finditer",
    "fullmatch",
    "match",
    "matching_lines",
    "prefixmatch",
    "purge",
    "search",
    "search_file",
    "set_fallback",
    "split",
    "sub",
    "subn",
]

if hasattr(re, "template"):
    template, T, TEMPLATE = _functions.template, vars(re)["T"], vars(re)["TEMPLATE"]
    __all__ += ["template"]


def compile_set(
    patterns: Iterable[AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]], flags: int = 0
) -> PatternSet[AnyStr]:
    """Compile many patterns, to ask in one pass which of them match."""
    return PatternSet(patterns, flags)
