"""Dividing files among tasks, in byte ranges that give each line once."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from . import _native
from ._locations import File

_UTF8_MARK = b"\xef\xbb\xbf"
# So many bytes are read to tell a file's format, and to find the end of a line.
_STEP = 64 << 10
# Each read from an object store is a request, so they must be large.
_BLOCK = 8 << 20
# Opening a file takes about as long as searching so many bytes.
_OPEN_COST = 256 << 10
# Small files share tasks, but not so much that a cluster would have too few.
_FEWEST_TASKS, _SMALLEST_TASK = 64, 8 << 20


@dataclass
class Split:
    """The lines of a file that start from `start` up to `end`, or with `is_whole` all of them."""

    file: File
    start: int
    end: int
    is_whole: bool


class Lines:
    """The bytes of a split's lines."""

    def __init__(self, file: Any, split: Split) -> None:
        self._file = file
        self.offset = 0
        self._left = file.size()
        if not split.is_whole:
            self.offset = self._line_from(split.start)
            self._left = self._line_from(split.end) - self.offset
        self._block = memoryview(b"")
        file.seek(self.offset)

    def _line_from(self, offset: int) -> int:
        if offset == 0:
            return len(_UTF8_MARK) if self._file.read_at(len(_UTF8_MARK), 0) == _UTF8_MARK else 0
        at = offset - 1
        while block := self._file.read_at(_STEP, at):
            if (end := block.find(b"\n")) >= 0:
                return int(at + end + 1)
            at += len(block)
        if at < offset:
            raise OSError("the file has become shorter since it was listed")
        return at

    def read(self, size: int) -> bytes:
        if not self._block and self._left > 0:
            self._block = memoryview(self._file.read(min(_BLOCK, self._left)))
            if not self._block:
                raise OSError("the file was truncated during the search")
            self._left -= len(self._block)
        part, self._block = self._block[:size], self._block[size:]
        return bytes(part)


def splits(files: Iterable[File], size: int) -> list[Split]:
    """The splits of about `size` bytes. A file that can only be read from its start is one."""
    files = [file for file in files if file.size > 0]
    large = [file for file in files if file.size > size]
    with ThreadPoolExecutor(16) as pool:
        divided = {file.name for file, can in zip(large, pool.map(_is_splittable, large), strict=True) if can}
    found = []
    for file in files:
        step = size if file.name in divided else file.size
        starts = range(0, file.size, step)
        found += [Split(file, start, min(start + step, file.size), step == file.size) for start in starts]
    return found


def tasks(all_splits: list[Split], size: int) -> list[list[Split]]:
    """The splits in groups of up to `size` bytes."""
    costs = [split.end - split.start + _OPEN_COST for split in all_splits]
    size = min(size, max(sum(costs) // _FEWEST_TASKS, _SMALLEST_TASK))
    groups: list[list[Split]] = []
    room = 0
    for split, cost in zip(all_splits, costs, strict=True):
        if cost > room:
            groups.append([])
            room = size
        groups[-1].append(split)
        room -= cost
    return groups


def _is_splittable(file: File) -> bool:
    with file.system.open_input_file(file.path) as opened:
        return _native.is_splittable(opened.read(_STEP))
