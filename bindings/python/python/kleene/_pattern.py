"""Compiled patterns, and sets of them."""

import itertools
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from types import MappingProxyType
from typing import Any, AnyStr, Generic, TypeVar

from . import _native, _translate, _tree
from ._match import Match, cut, template_parts
from ._translate import Ending, Program

_Item = TypeVar("_Item")
_SEARCH, _MATCH, _FULL_MATCH = range(3)
_NEWLINE = _native.Regex(r"\n")
# Matches come in batches that grow, so that the first costs little and the others share a call.
_FIRST_BATCH, _LARGEST_BATCH = 16, 1 << 14


def _view(string: Any, is_text: bool) -> Any:
    """What gives the subject's characters or bytes by index."""
    view = string if isinstance(string, str | bytes) else _bytes_of(string)
    if isinstance(string, str) != is_text:
        wanted, given = ("string", "bytes") if is_text else ("bytes", "string")
        raise TypeError(f"cannot use a {wanted} pattern on a {given}-like object")
    return view


def _bytes_of(buffer: Any) -> memoryview:
    try:
        view = memoryview(buffer)
    except TypeError:
        raise TypeError(f"expected string or bytes-like object, got {type(buffer).__name__!r}") from None
    return view.cast("B")


class Pattern(Generic[AnyStr]):
    """A compiled pattern, with the methods and attributes of `re.Pattern`."""

    def __init__(self, pattern: AnyStr, flags: int = 0) -> None:
        parsed = _tree.parse(pattern, flags)
        self.pattern: AnyStr = pattern
        self.flags, self.groups = parsed.flags, parsed.group_count
        self.groupindex = MappingProxyType(parsed.group_numbers)
        self._tree, self._is_text = parsed.tree, isinstance(pattern, str)
        self._closing_order = _translate.closing_order(parsed.tree)
        self._has_dollar = _translate.has_dollar(parsed.tree)
        self._may_take_newline = _translate.has_only_last_dollars(parsed.tree)
        self._programs: dict[tuple[Ending, bool], Program] = {}
        self._plain = self._program(Ending.PLAIN)
        self._regex = self._plain.regex

    def search(self, string: Any, pos: int = 0, endpos: int = sys.maxsize) -> Match[AnyStr] | None:
        """The first match."""
        return self._find(string, pos, endpos, _SEARCH)

    def match(self, string: Any, pos: int = 0, endpos: int = sys.maxsize) -> Match[AnyStr] | None:
        """The match at the start."""
        return self._find(string, pos, endpos, _MATCH)

    def fullmatch(self, string: Any, pos: int = 0, endpos: int = sys.maxsize) -> Match[AnyStr] | None:
        """The match of all the string."""
        return self._find(string, pos, endpos, _FULL_MATCH)

    def finditer(self, string: Any, pos: int = 0, endpos: int = sys.maxsize) -> Iterator[Match[AnyStr]]:
        """The matches that do not overlap."""
        view, pos, endpos = self._window(string, pos, endpos)
        return (Match(self, string, view, pos, endpos, offsets) for offsets in self._scan(view, pos, endpos))

    def findall(self, string: Any, pos: int = 0, endpos: int = sys.maxsize) -> list[Any]:
        """The text of each match, of its one group, or a tuple of its groups."""
        view, pos, endpos = self._window(string, pos, endpos)
        found, first = self._scan(view, pos, endpos), 2 * min(self.groups, 1)
        # A group that took no part is from -1 to -1, which is empty.
        if self.groups <= 1:
            return [cut(view, offsets[first], offsets[first + 1]) for offsets in found]
        places = range(2, 2 * self.groups + 2, 2)
        return [tuple(cut(view, offsets[at], offsets[at + 1]) for at in places) for offsets in found]

    def split(self, string: Any, maxsplit: int = 0) -> list[AnyStr | Any]:
        """The parts between the matches, and the groups of those."""
        parts: list[Any] = []
        view, at = _view(string, self._is_text), 0
        found: Match[AnyStr]
        for found in _at_most(self.finditer(string), maxsplit):
            parts += cut(view, at, found.start()), *found.groups()
            at = found.end()
        return [*parts, cut(view, at, len(view))]

    def sub(self, repl: AnyStr | Callable[[Match[AnyStr]], AnyStr], string: Any, count: int = 0) -> AnyStr:
        """The string with each match replaced by a template, or by what a function returns."""
        return self.subn(repl, string, count)[0]

    def subn(
        self, repl: AnyStr | Callable[[Match[AnyStr]], AnyStr], string: Any, count: int = 0
    ) -> tuple[AnyStr, int]:
        """The same, and the number of replacements."""
        view, _, end = self._window(string, 0, sys.maxsize)
        template = (
            () if callable(repl) else template_parts(self, repl if isinstance(repl, str) else bytes(repl))
        )
        parts: list[Any] = []
        at = made = 0
        for offsets in _at_most(self._scan(view, 0, end), count):
            parts.append(view[at : offsets[0]])
            if callable(repl):
                parts += filter(None, [repl(Match(self, string, view, 0, end, offsets))])
            for part in template:
                parts.append(
                    view[offsets[2 * part] : offsets[2 * part + 1]] if isinstance(part, int) else part
                )
            at, made = offsets[1], made + 1
        return self.pattern[:0].join([*parts, view[at:]]), made

    def __reduce__(self) -> tuple[Any, ...]:
        return Pattern, (self.pattern, self.flags)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and (self.flags, self.pattern) == (other.flags, other.pattern)

    def __hash__(self) -> int:
        return hash(self.pattern)

    def __repr__(self) -> str:
        return f"kleene.compile({self.pattern!r}, {self.flags})"

    def _program(self, ending: Ending, is_full: bool = False) -> Program:
        if (ending, is_full) not in self._programs:
            tree = _tree.Sequence((self._tree, _tree.Look(r"\z"))) if is_full else self._tree
            self._programs[ending, is_full] = Program(tree, ending, self.groups, self._is_text)
        return self._programs[ending, is_full]

    def _ending(self, view: Any, pos: int, endpos: int, is_full: bool = False) -> Ending:
        if not self._has_dollar or endpos == 0 or view[endpos - 1] not in ("\n", 10):
            return Ending.PLAIN
        if self._may_take_newline:
            return Ending.PLAIN if is_full else Ending.TAKEN
        # A look-behind can see the lines before `pos`.
        is_one_line = _NEWLINE.find(view, 0, endpos - 1, _SEARCH) is None
        return Ending.ONE_LINE if is_one_line else Ending.AHEAD

    def _window(self, string: Any, pos: int, endpos: int) -> tuple[Any, int, int]:
        view = _view(string, self._is_text)
        return view, min(max(pos, 0), len(view)), min(max(endpos, 0), len(view))

    def _find(self, string: Any, pos: int, endpos: int, anchors: int) -> Match[AnyStr] | None:
        if pos == 0 and endpos == sys.maxsize and type(string) is type(self.pattern):
            view, endpos = string, len(string)
        else:
            view, pos, endpos = self._window(string, pos, endpos)
        program, is_full = self._plain, anchors == _FULL_MATCH
        if self._has_dollar or is_full:
            program = self._program(self._ending(view, pos, endpos, is_full), is_full)
        offsets = program.regex.find(view, pos, endpos, anchors)
        return None if offsets is None else Match(self, string, view, pos, endpos, program.restored(offsets))

    def _scan(self, view: Any, pos: int, endpos: int) -> Iterator[list[int]]:
        program, scanner = self._program(self._ending(view, pos, endpos)), _native.Scanner(view, endpos)
        size, follows_empty = _FIRST_BATCH, False
        while True:
            if program.may_be_empty:
                batch, may_go_on = _any_batch(scanner, program, pos, follows_empty, size)
            else:
                batch = scanner.solid(program.regex, pos, size)
                may_go_on = len(batch) == size or (bool(batch) and not program.is_exact)
                batch = batch if program.is_exact else [program.restored(offsets) for offsets in batch]
            yield from batch
            if not may_go_on:
                return
            pos, follows_empty, size = (
                batch[-1][1],
                batch[-1][0] == batch[-1][1],
                min(4 * size, _LARGEST_BATCH),
            )


def _any_batch(
    scanner: _native.Scanner, program: Program, pos: int, follows_empty: bool, size: int
) -> tuple[list[list[int]], bool]:
    """Some matches of a pattern that may be empty, and whether more may follow."""
    solid, batch = program.solid, []
    regexes = program.regex, solid.regex if solid else None
    for offsets, is_solid in scanner.any(regexes, pos, follows_empty, size):
        batch.append((solid if solid and is_solid else program).restored(offsets))
        # The newline that `$` has taken is still to be searched.
        if batch[-1][1] != offsets[1]:
            return batch, True
    return batch, len(batch) == size


def _at_most(items: Iterator[_Item], count: int) -> Iterator[_Item]:
    return itertools.islice(items, max(count, 0)) if count else items


class PatternSet(Generic[AnyStr]):
    """Many patterns, to ask in one pass which of them match."""

    def __init__(self, patterns: Iterable[AnyStr], flags: int = 0) -> None:
        if isinstance(patterns, str | bytes):
            raise TypeError("expected several patterns, not one")
        self.patterns: tuple[AnyStr, ...] = tuple(patterns)
        self.flags = flags
        self._is_text = all(isinstance(pattern, str) for pattern in self.patterns)
        if not self._is_text and any(isinstance(pattern, str) for pattern in self.patterns):
            raise TypeError("the patterns must all be str, or all be bytes")
        parsed = []
        for index, pattern in enumerate(self.patterns):
            try:
                parsed.append(_tree.parse(pattern, flags))
            except re.error as error:
                error.add_note(f"in the pattern at index {index}: {pattern!r}")
                raise
        self._texts = [Program(one.tree, Ending.PLAIN, one.group_count).text for one in parsed]
        # The few patterns for which a last newline is no mere end are asked one by one.
        is_shared = [
            _translate.has_only_last_dollars(one.tree)
            or (self._is_text and not _translate.has_dollar(one.tree))
            for one in parsed
        ]
        self._alone: dict[int, Pattern[AnyStr]] = {
            at: Pattern(self.patterns[at], flags) for at, shared in enumerate(is_shared) if not shared
        }
        self._shared = [at for at, shared in enumerate(is_shared) if shared]
        self._set = _native.Set([Program(parsed[at].tree, Ending.TAKEN, 0).text for at in self._shared])

    def matches(self, string: Any) -> list[int]:
        """The indices of the patterns that match somewhere, in order."""
        view = _view(string, self._is_text if self.patterns else isinstance(string, str))
        found = [self._shared[at] for at in self._set.matches(view)]
        return sorted(found + [at for at, pattern in self._alone.items() if pattern.search(string)])

    def __len__(self) -> int:
        return len(self.patterns)

    def __reduce__(self) -> tuple[Any, ...]:
        return PatternSet, (self.patterns, self.flags)

    def __repr__(self) -> str:
        return f"<kleene.PatternSet of {len(self)} patterns>"
