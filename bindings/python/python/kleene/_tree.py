"""Patterns in the syntax of `re`, as trees. Its own parser reads them, so they mean what they do there."""

import importlib
import re
from dataclasses import dataclass
from typing import Any

_parser: Any = importlib.import_module("re._parser")

_UNSUPPORTED = {
    "GROUPREF": "a back-reference",
    "GROUPREF_EXISTS": "a conditional group",
}
# The members of each category, in Unicode and in ASCII.
_CATEGORIES = {
    "DIGIT": (r"\p{Nd}", "0-9"),
    "SPACE": (r"\s\x1C-\x1F", r"\t-\r\x20"),
    "WORD": (r"\p{L}\p{N}_", "0-9A-Za-z_"),
}
_SURROGATES = range(0xD800, 0xE000)


class Unsupported(re.error):
    """A construct of `re` that no automaton can run."""


@dataclass(frozen=True)
class Atom:
    """One character, in kleene's syntax."""

    text: str


@dataclass(frozen=True)
class Look:
    """An assertion, in kleene's syntax."""

    text: str


@dataclass(frozen=True)
class Dollar:
    """`$` without MULTILINE, which also matches before a last newline."""


@dataclass(frozen=True)
class Group:
    number: int
    body: "Node"


@dataclass(frozen=True)
class Repeat:
    body: "Node"
    least: int
    most: int | None
    is_greedy: bool


@dataclass(frozen=True)
class Sequence:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Choice:
    branches: tuple["Node", ...]


@dataclass(frozen=True)
class Around:
    """A look-around. `kind` is what follows `(?` in it."""

    kind: str
    body: "Node"


@dataclass(frozen=True)
class Atomic:
    body: "Node"


Node = Atom | Look | Dollar | Group | Repeat | Sequence | Choice | Around | Atomic


@dataclass(frozen=True)
class Parsed:
    tree: Node
    flags: int
    group_count: int
    group_numbers: dict[str, int]


def parse(pattern: str | bytes, flags: int) -> Parsed:
    if not isinstance(pattern, str | bytes):
        raise TypeError("a pattern must be a str or bytes")
    parsed = _parser.parse(pattern, int(flags))
    state = parsed.state
    tree = _Reader(pattern).sequence(parsed, state.flags)
    return Parsed(tree, state.flags, state.groups - 1, dict(state.groupdict))


class _Reader:
    def __init__(self, pattern: str | bytes) -> None:
        self.pattern = pattern
        self.is_bytes = isinstance(pattern, bytes)

    def sequence(self, items: Any, flags: int) -> Node:
        if flags & re.LOCALE:
            raise Unsupported("the LOCALE flag is not supported", self.pattern)
        return Sequence(tuple(self.node(str(kind), value, flags) for kind, value in items))

    def node(self, kind: str, value: Any, flags: int) -> Node:
        match kind:
            case "LITERAL" | "NOT_LITERAL":
                return self.members([("NEGATE", None)] * (kind != "LITERAL") + [("LITERAL", value)], flags)
            case "IN":
                return self.members(value, flags)
            case "ANY":
                return Atom(
                    f"(?{'s' if flags & re.DOTALL else 'u'}:.)" if not self.is_bytes else _any_byte(flags)
                )
            case "AT":
                return self.assertion(str(value), flags)
            case "BRANCH":
                return Choice(tuple(self.sequence(branch, flags) for branch in value[1]))
            case "FAILURE":
                return Choice(())
            case "SUBPATTERN":
                number, added, removed, items = value
                outer = flags & ~(re.ASCII | re.UNICODE) if added & (re.ASCII | re.UNICODE) else flags
                body = self.sequence(items, (outer | added) & ~removed)
                return body if number is None else Group(number, body)
            case "ASSERT" | "ASSERT_NOT":
                direction, items = value
                sign = "=" if kind == "ASSERT" else "!"
                return Around("<" * (direction < 0) + sign, self.sequence(items, flags))
            case "ATOMIC_GROUP":
                return Atomic(self.sequence(value, flags))
            case "POSSESSIVE_REPEAT":
                return Atomic(self.node("MAX_REPEAT", value, flags))
            case "MAX_REPEAT" | "MIN_REPEAT":
                least, most, items = value
                bound = None if most == _parser.MAXREPEAT else most
                return Repeat(self.sequence(items, flags), least, bound, kind == "MAX_REPEAT")
        name = _UNSUPPORTED.get(kind, kind)
        raise Unsupported(f"{name} is not supported, since no automaton can run it", self.pattern)

    def assertion(self, name: str, flags: int) -> Node:
        if name in ("AT_BOUNDARY", "AT_NON_BOUNDARY"):
            letter = "b" if name == "AT_BOUNDARY" else "B"
            return Look(rf"\{letter}" if flags & re.UNICODE else rf"(?-u:\{letter})")
        if flags & re.MULTILINE and name in ("AT_BEGINNING", "AT_END"):
            return Look("(?m:^)" if name == "AT_BEGINNING" else "(?m:$)")
        return Dollar() if name == "AT_END" else Look(r"\z" if name == "AT_END_STRING" else r"\A")

    def members(self, items: Any, flags: int) -> Node:
        is_unicode, ignores_case = flags & re.UNICODE, flags & re.IGNORECASE
        negation, members, ranges = "", "", []
        for kind, value in items:
            if str(kind) == "NEGATE":
                negation = "^"
            elif str(kind) == "CATEGORY":
                listed = _CATEGORIES[str(value).rpartition("_")[2]][not is_unicode]
                members += f"[^{listed}]" if "_NOT_" in str(value) else listed
            else:
                ranges.append((value, value) if str(kind) == "LITERAL" else value)
        if ignores_case:
            ranges += _other_cases(ranges, bool(is_unicode))
        for low, high in ranges:
            low = _SURROGATES.stop if low in _SURROGATES else low
            high = _SURROGATES.start - 1 if high in _SURROGATES else high
            if low <= high:
                members += self.code(low) + (f"-{self.code(high)}" if high > low else "")
        text = f"[{negation}{members or 'a&&b'}]"
        if self.is_bytes:
            return Atom(f"(?-u:{text})")
        return Atom(f"(?i:{text})" if ignores_case and is_unicode else text)

    def code(self, code: int) -> str:
        return rf"\x{code:02X}" if self.is_bytes else rf"\x{{{code:X}}}"


def _any_byte(flags: int) -> str:
    return "(?s-u:.)" if flags & re.DOTALL else "(?-u:.)"


def _other_cases(ranges: list[tuple[int, int]], is_unicode: bool) -> list[tuple[int, int]]:
    """What the engine's folding would not add: ASCII's cases alone, or the Turkish i's that `re` has."""
    if is_unicode:
        kin = [ord(letter) for letter in "iIİı"]
        has_kin = any(low <= code <= high for low, high in ranges for code in kin)
        return [(code, code) for code in kin if has_kin]
    letters = [(max(low, first), min(high, first + 25)) for low, high in ranges for first in b"Aa"]
    return [(low ^ 0x20, high ^ 0x20) for low, high in letters if low <= high]
