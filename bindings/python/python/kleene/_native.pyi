from collections.abc import Iterator
from typing import Any, Generic, TypeVar, final

__version__: str

_Line = TypeVar("_Line", str, bytes)

@final
class Regex:
    def __new__(cls, pattern: str, unicode: bool = True) -> Regex: ...
    def group_names(self) -> list[str | None]: ...
    def find(self, subject: object, start: int, end: int, anchors: int) -> list[int] | None: ...

@final
class Scanner:
    def __new__(cls, subject: object, end: int) -> Scanner: ...
    def solid(self, regex: Regex, start: int, most: int) -> list[list[int]]: ...
    def any(
        self, regexes: tuple[Regex, Regex | None], start: int, follows_empty: bool, most: int
    ) -> list[tuple[list[int], bool]]: ...

@final
class Set:
    def __new__(cls, patterns: list[str]) -> Set: ...
    def matches(self, subject: object) -> list[int]: ...

@final
class Hit(Generic[_Line]):
    @property
    def number(self) -> int: ...
    @property
    def offset(self) -> int: ...
    @property
    def line(self) -> _Line: ...

@final
class FileSearch(Iterator[Hit[Any]]):
    def __new__(
        cls,
        regex: Regex,
        source: object,
        *,
        text: bool,
        invert: bool = False,
        decode: bool = True,
        crlf: bool = True,
        mmap: bool = False,
        threads: int = 0,
        byte_range: tuple[int, int | None] | None = None,
    ) -> FileSearch: ...
    def __next__(self) -> Hit[Any]: ...
    def next_lines(self) -> list[Any]: ...
    def count(self) -> int: ...
