"""Matches, and the templates that refer to them."""

import functools
import re
from typing import TYPE_CHECKING, Any, AnyStr, Generic

if TYPE_CHECKING:
    from ._pattern import Pattern

_REFERENCE = re.compile(r"\\(?:g<([^>]*)>|(0[0-7]{0,2}|[0-3][0-7]{2})|(\d\d?)|(.|\Z))", re.ASCII | re.DOTALL)
_ESCAPES = dict(zip("abfnrtv\\", "\a\b\f\n\r\t\v\\", strict=True))


def cut(view: Any, start: int, end: int) -> Any:
    part = view[start:end]
    return part.tobytes() if isinstance(part, memoryview) else part


class Match(Generic[AnyStr]):
    """A match, with the methods and attributes of `re.Match`."""

    __slots__ = ("_offsets", "_view", "endpos", "pos", "re", "string")

    def __init__(
        self, pattern: "Pattern[AnyStr]", string: Any, view: Any, pos: int, endpos: int, offsets: list[int]
    ) -> None:
        self.re: Pattern[AnyStr] = pattern
        self.string, self.pos, self.endpos = string, pos, endpos
        self._view, self._offsets = view, offsets

    def span(self, group: int | str = 0) -> tuple[int, int]:
        number = self.re.groupindex.get(group) if isinstance(group, str) else group
        if not isinstance(number, int) or not 0 <= number <= self.re.groups:
            raise IndexError("no such group")
        return self._offsets[2 * number], self._offsets[2 * number + 1]

    def start(self, group: int | str = 0) -> int:
        return self.span(group)[0]

    def end(self, group: int | str = 0) -> int:
        return self.span(group)[1]

    def __getitem__(self, group: int | str) -> AnyStr | Any:
        start, end = self.span(group)
        return None if start < 0 else cut(self._view, start, end)

    def group(self, *groups: int | str) -> AnyStr | Any:
        return tuple(self[group] for group in groups) if len(groups) > 1 else self[groups[0] if groups else 0]

    def groups(self, default: object = None) -> tuple[AnyStr | Any, ...]:
        return tuple(default if start < 0 else cut(self._view, start, end) for start, end in self.regs[1:])

    def groupdict(self, default: object = None) -> dict[str, AnyStr | Any]:
        groups = self.groups(default)
        return {name: groups[number - 1] for name, number in self.re.groupindex.items()}

    def expand(self, template: AnyStr) -> AnyStr:
        empty = self.re.pattern[:0]
        parts = template_parts(self.re, template)
        return empty.join((self[part] or empty) if isinstance(part, int) else part for part in parts)

    @property
    def regs(self) -> tuple[tuple[int, int], ...]:
        return tuple(zip(self._offsets[::2], self._offsets[1::2], strict=True))

    @property
    def lastindex(self) -> int | None:
        taking_part = [number for number in reversed(self.re._closing_order) if self.end(number) >= 0]
        return max(taking_part, key=self.end, default=None)

    @property
    def lastgroup(self) -> str | None:
        last = self.lastindex
        return next((name for name, number in self.re.groupindex.items() if number == last), None)

    def __repr__(self) -> str:
        return f"<kleene.Match object; span={self.span()}, match={self[0]!r:.50}>"


@functools.lru_cache(256)
def template_parts(pattern: "Pattern[Any]", template: str | bytes) -> tuple[Any, ...]:
    """A template's texts, and the numbers of the groups between them."""
    if isinstance(template, str) != isinstance(pattern.pattern, str):
        raise TypeError("the template and the pattern must both be str, or both be bytes")
    text = template if isinstance(template, str) else template.decode("latin-1")
    parts: list[str | int] = []
    at = 0
    for found in _REFERENCE.finditer(text):
        name, octal, digits, other = found.groups()
        parts.append(text[at : found.start()])
        at = found.end()
        if octal is not None:
            parts.append(chr(int(octal, 8)))
        elif other is None:
            reference = digits or name
            number = int(reference) if reference.isdecimal() else pattern.groupindex.get(reference)
            if number is None:
                raise IndexError(f"unknown group name {reference!r}")
            if number > pattern.groups:
                raise re.error(f"invalid group reference {number}", template, found.start() + 1)
            parts.append(number)
        elif other in _ESCAPES or not (other == "" or (other.isascii() and other.isalpha())):
            parts.append(_ESCAPES.get(other, found[0]))
        else:
            raise re.error(f"bad escape {found[0]}", template, found.start())
    parts.append(text[at:])
    is_bytes = isinstance(template, bytes)
    return tuple(
        part.encode("latin-1") if is_bytes and isinstance(part, str) else part for part in parts if part != ""
    )
