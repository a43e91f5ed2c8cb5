"""The functions of `re`'s module, and their cache."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, AnyStr

from . import _native
from ._faults import Unsupported
from ._native import Match, Pattern

_MOST_CACHED = 512


class _Cache(dict[tuple[type, Any, int], Any]):
    """A hit runs no Python code."""

    falls_back = False

    def __missing__(self, key: tuple[type, Any, int]) -> Any:
        _, pattern, flags = key
        if isinstance(pattern, Pattern | re.Pattern):
            if flags:
                raise ValueError("cannot process flags argument with a compiled pattern")
            if isinstance(pattern, Pattern):
                return pattern
            pattern, flags = pattern.pattern, pattern.flags
        compiled: Any
        try:
            compiled = Pattern(pattern, flags)
        except Unsupported:
            if not self.falls_back:
                raise
            compiled = re.compile(pattern, flags)
        if len(self) >= _MOST_CACHED:
            # Another thread may be doing the same.
            with contextlib.suppress(KeyError, RuntimeError, StopIteration):
                del self[next(iter(self))]
        self[key] = compiled
        return compiled


_cache = _Cache()


def set_fallback(enabled: bool) -> None:
    """Say whether what would raise `Unsupported` is compiled by `re`, whose time is not linear.

    This holds for the whole process, and is off at first.
    """
    _cache.falls_back = enabled
    _cache.clear()


def purge() -> None:
    """Empty the caches."""
    _cache.clear()
    _native.forget_subjects()
    # It warns of a pattern only while that is not in its own cache.
    re.purge()


def compile(pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], flags: int = 0) -> Pattern[AnyStr]:
    """Compile a pattern in the syntax of `re`. What is not regular raises `Unsupported`."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled


def regular(pattern: Any) -> Pattern[Any]:
    """The same for the searches that `re` lacks, which cannot fall back."""
    compiled: Any = compile(pattern)
    return compiled if isinstance(compiled, Pattern) else Pattern(compiled.pattern, compiled.flags)


def template(pattern: AnyStr, flags: int = 0) -> Pattern[AnyStr]:
    """Compile a pattern without repeats. Python 3.13 has dropped this."""
    return compile(vars(re)["template"](pattern, flags))


def search(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, flags: int = 0
) -> Match[AnyStr] | None:
    """The first match."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.search(string)


def match(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, flags: int = 0
) -> Match[AnyStr] | None:
    """The match at the start."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.match(string)


def fullmatch(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, flags: int = 0
) -> Match[AnyStr] | None:
    """The match of all the string."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.fullmatch(string)


def finditer(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, flags: int = 0
) -> Iterator[Match[AnyStr]]:
    """The matches that do not overlap."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.finditer(string)


def findall(pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, flags: int = 0) -> list[Any]:
    """The text of each match, of its one group, or a tuple of its groups."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.findall(string)


def split(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], string: Any, maxsplit: int = 0, flags: int = 0
) -> list[AnyStr | Any]:
    """The parts between the matches, and the groups of those."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.split(string, maxsplit)


def sub(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr],
    repl: AnyStr | Callable[[Match[AnyStr]], AnyStr],
    string: Any,
    count: int = 0,
    flags: int = 0,
) -> AnyStr:
    """The string with each match replaced by a template, or by what a function returns."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.sub(repl, string, count)


def subn(
    pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr],
    repl: AnyStr | Callable[[Match[AnyStr]], AnyStr],
    string: Any,
    count: int = 0,
    flags: int = 0,
) -> tuple[AnyStr, int]:
    """The same, and the number of replacements."""
    compiled: Pattern[AnyStr] = _cache[type(pattern), pattern, flags]
    return compiled.subn(repl, string, count)


class Scanner:
    """A lexer from pairs of a pattern and an action, like the undocumented `re.Scanner`."""

    def __init__(self, lexicon: Sequence[tuple[Any, Any]], flags: int = 0) -> None:
        self.lexicon = lexicon
        self._actions: dict[int | None, Any] = {}
        branches, group = [], 1
        for phrase, action in lexicon:
            self._actions[group] = action
            group += 1 + compile(phrase, flags).groups
            # A verbose pattern may end in a comment.
            end = "\n)" if flags & re.VERBOSE else ")"
            branches.append(f"({phrase if isinstance(phrase, str) else phrase.decode('latin-1')}{end}")
        whole: Any = "|".join(branches)
        is_text = all(isinstance(phrase, str) for phrase, _ in lexicon)
        self.scanner = compile(whole if is_text else whole.encode("latin-1"), flags)

    def scan(self, string: Any) -> tuple[list[Any], Any]:
        """What the actions give, and the rest of the string from where no pattern matches."""
        results, at = [], 0
        while (found := self.scanner.match(string, at)) and found.end() > at:
            result = self._actions[found.lastindex]
            if callable(result):
                self.match = found
                result = result(self, found.group())
            results += [result] * (result is not None)
            at = found.end()
        return results, string[at:]
