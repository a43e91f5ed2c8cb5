"""Files on any file system that pyarrow opens, in byte ranges that give each line once."""

import fnmatch
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pyarrow import fs

# How the files begin that can only be read from their start: gzip, zstd, xz, bzip2 and UTF-16.
_UNSPLITTABLE = (
    b"\x1f\x8b\x08",
    b"\x28\xb5\x2f\xfd",
    b"\x50\x2a\x4d\x18",
    b"\xfd7zXZ",
    b"BZh",
    b"\xff\xfe",
    b"\xfe\xff",
)
_UTF8_MARK = b"\xef\xbb\xbf"
_GLOB = re.compile(r"[*?\[]")
_STEP = 64 << 10


@dataclass
class Split:
    """The lines of a file that start from `start` up to `end`, or with `is_whole` all of them."""

    system: Any
    path: str
    name: str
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
        block: bytes = self._file.read(min(size, self._left)) if self._left > 0 else b""
        if self._left > 0 and not block:
            raise OSError("the file was truncated during the search")
        self._left -= len(block)
        return block


def resolve(location: str) -> tuple[Any, str]:
    """The file system of a path or URI, and the path in it."""
    if "://" in location or location.startswith("file:"):
        system, path = fs.FileSystem.from_uri(location)
        return system, path
    return fs.LocalFileSystem(), os.path.abspath(location)


def splits(location: str, size: int) -> Iterator[Split]:
    """The splits of a file, of all the files in a folder, or of those that a glob matches."""
    system, files, prefix = _files(location)
    for file in sorted(files, key=lambda file: str(file.path)):
        name = prefix + file.path
        if file.size <= size or _is_unsplittable(system, file.path):
            yield Split(system, file.path, name, 0, file.size, True)
            continue
        for start in range(0, file.size, size):
            yield Split(system, file.path, name, start, min(start + size, file.size), False)


def _is_unsplittable(system: Any, path: str) -> bool:
    with system.open_input_file(path) as file:
        return bool(file.read(8).startswith(_UNSPLITTABLE))


def _files(location: str) -> tuple[Any, list[Any], str]:
    # In a URI, a `?` begins the file system's own options.
    address, mark, query = (
        location.partition("?")
        if "://" in location and "=" in location.partition("?")[2]
        else (location, "", "")
    )
    parts = address.split("/")
    is_plain = "://" not in address and os.path.exists(address)
    fixed = next((at for at, part in enumerate(parts) if _GLOB.search(part) and not is_plain), len(parts))
    base = "/".join(parts[:fixed]) or ("/" if address.startswith("/") else ".")
    system, path = resolve(base + mark + query)
    found = [system.get_file_info(path)]
    for part in parts[fixed:]:
        listed = (child for folder in found for child in _children(system, folder))
        found = [child for child in listed if fnmatch.fnmatchcase(child.base_name, part)]
    if not found or found[0].type == fs.FileType.NotFound:
        raise FileNotFoundError(f"no file matches {location}")
    files = []
    while found:
        entry = found.pop()
        files += [entry] if entry.type == fs.FileType.File else []
        found += _children(system, entry)
    return system, files, base.rstrip("/").removesuffix(path.rstrip("/")) if "://" in base else ""


def _children(system: Any, entry: Any) -> list[Any]:
    """Like Spark's own sources, this leaves out names such as `_SUCCESS` and `.part.crc`."""
    if entry.type != fs.FileType.Directory:
        return []
    return [
        child
        for child in system.get_file_info(fs.FileSelector(entry.path))
        if child.base_name[:1] not in "._"
    ]
