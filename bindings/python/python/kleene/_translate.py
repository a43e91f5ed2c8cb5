"""A tree in kleene's syntax, with the two habits of `re` that an automaton lacks.

`$` also matches before a last newline. Where nothing can follow it, the engine takes that newline in a
group of its own, and the match is cut short again. And after an empty match `re` tries for a longer one at
the same place, for which there is a second pattern with only the ways that are not empty.
"""

import re
import sys
from enum import Enum
from functools import cached_property

from . import _native
from ._tree import Around, Atom, Atomic, Choice, Dollar, Group, Look, Node, Repeat, Sequence, Unsupported

# In place of a group's number, for the newline that `$` has taken.
_NEWLINE = -1
_MOST_WAYS = 1000


class Ending(Enum):
    """What `$` becomes, which depends on the subject."""

    PLAIN = r"\z"  # It does not end in a newline.
    ONE_LINE = "(?m:$)"  # That is its only one.
    TAKEN = r"(?:\z|(\n)\z)"
    AHEAD = r"(?=\n?\z)"  # This is always right, and slower.


class Program:
    """One translation, and what makes its matches those of the pattern."""

    def __init__(self, tree: Node, ending: Ending, group_count: int, is_text: bool = True) -> None:
        self._is_text = is_text
        self._tree, self._ending, self._group_count = tree, ending, group_count
        self._groups: list[int] = []
        self.text = self._spell(tree)
        self.is_exact = self._groups == list(range(1, group_count + 1))
        self.may_be_empty = may_be_empty(tree)

    @cached_property
    def regex(self) -> _native.Regex:
        try:
            return _native.Regex(self.text, self._is_text)
        except ValueError as error:
            raise re.error(str(error).partition("\n")[0]) from None

    @cached_property
    def solid(self) -> "Program | None":
        """The program for the second try, unless every longer way has had its turn before an empty one."""
        ways = _ways(self._tree)
        kinds = [is_empty for is_empty, _ in ways]
        if kinds == sorted(kinds):
            return None
        tree = Choice(tuple(way for is_empty, way in ways if not is_empty))
        return Program(tree, self._ending, self._group_count, self._is_text)

    def restored(self, offsets: list[int]) -> list[int]:
        """The offsets of the pattern's own groups."""
        if self.is_exact:
            return offsets
        own, end = offsets[:2] + [-1, -1] * self._group_count, sys.maxsize
        for number, start, stop in zip(self._groups, offsets[2::2], offsets[3::2], strict=True):
            if start >= 0 and number == _NEWLINE:
                end = start
            elif start >= 0:
                own[2 * number : 2 * number + 2] = start, stop
        return [min(offset, end) for offset in own]

    def _spell(self, node: Node) -> str:
        match node:
            case Atom(text) | Look(text):
                return text
            case Dollar():
                self._groups += [_NEWLINE] * (self._ending is Ending.TAKEN)
                return str(self._ending.value)
            case Group(number, body):
                self._groups.append(number)
                return f"({self._spell(body)})"
            case Around(kind, body):
                return f"(?{kind}{self._spell(body)})"
            case Atomic(body):
                return f"(?>{self._spell(body)})"
            case Repeat(body, least, most, is_greedy):
                if most == 0:
                    return ""
                return f"(?:{self._spell(body)}){{{least},{most or ''}}}{'' if is_greedy else '?'}"
            case Sequence(parts):
                return "".join(map(self._spell, parts))
            case Choice(branches):
                return f"(?:{'|'.join(map(self._spell, branches))})" if branches else "[a&&b]"


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Group(body=body) | Repeat(body=body) | Around(body=body) | Atomic(body):
            return (body,)
        case Sequence(all_of) | Choice(all_of):
            return all_of
    return ()


def has_dollar(node: Node) -> bool:
    return isinstance(node, Dollar) or any(map(has_dollar, children(node)))


def has_only_last_dollars(node: Node) -> bool:
    """Whether nothing can follow any `$`, or look beyond it."""
    match node:
        case Sequence(parts) if any(map(has_dollar, parts[:-1])):
            return False
        case Repeat(body, _, most) if most != 1:
            return not has_dollar(body)
        case Around() | Atomic():
            return False
    return all(map(has_only_last_dollars, children(node)))


def closing_order(node: Node) -> list[int]:
    inner = [number for child in children(node) for number in closing_order(child)]
    return [*inner, node.number] if isinstance(node, Group) else inner


def may_be_empty(node: Node) -> bool:
    match node:
        case Atom():
            return False
        case Choice(branches):
            return any(map(may_be_empty, branches))
        case Repeat(least=0) | Around():
            return True
    return all(map(may_be_empty, children(node)))


def _ways(node: Node) -> list[tuple[bool, Node]]:
    """The ways through a node in order of preference, each with whether it is empty."""
    if not may_be_empty(node):
        return [(False, node)]
    nothing = (True, Sequence(()))
    ways: list[tuple[bool, Node]] = [(True, node)]
    match node:
        case Group(number, body):
            ways = [(is_empty, Group(number, way)) for is_empty, way in _ways(body)]
        case Choice(branches):
            ways = [way for branch in branches for way in _ways(branch)]
        case Atomic(body):
            inner = _ways(body)
            # Only the first way that matches counts.
            barred = [Around("!", way) for _, way in inner]
            ways = [(it[0], Sequence((*barred[:at], Atomic(it[1])))) for at, it in enumerate(inner)]
        case Sequence((first, *others)):
            rest, ways = Sequence(tuple(others)), []
            later = _ways(rest)
            for is_empty, way in _ways(first):
                ends = later if is_empty else [(False, rest)]
                ways += [(stays_empty, Sequence((way, end))) for stays_empty, end in ends]
        case Repeat(body, least, most, is_greedy) if most != 0:
            again = Repeat(body, max(least - 1, 0), most and most - 1, is_greedy)
            if least > 0:
                return _ways(Sequence((body, again)))
            # An empty pass ends the loop.
            ways = [(is_empty, way if is_empty else Sequence((way, again))) for is_empty, way in _ways(body)]
            ways = [*ways, nothing] if is_greedy else [nothing, *ways]
    if len(ways) > _MOST_WAYS:
        raise Unsupported(
            "listing the matches of a pattern with so many ways to match nothing is not supported"
        )
    # After an empty way that always holds, another empty one leads to nothing new.
    certain = next(
        (at for at, (is_empty, way) in enumerate(ways) if is_empty and not _has_test(way)), len(ways)
    )
    return [way for at, way in enumerate(ways) if at <= certain or not way[0]]


def _has_test(node: Node) -> bool:
    return isinstance(node, Look | Dollar | Around) or any(map(_has_test, children(node)))
