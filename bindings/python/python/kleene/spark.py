"""A Spark data source with a row for each matching line.

    spark.dataSource.register(KleeneSource)
    spark.read.format("kleene").option("pattern", r"status=(?<status>5\\d\\d)").load("logs/")

Patterns are in the syntax of `kleene grep`.
"""

import io
import itertools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.types import ArrayType, LongType, StringType, StructField, StructType

from . import _native
from ._splits import Lines, Split, resolve, splits

__all__ = ["KleeneSource"]

_DEFAULT_SPLIT_SIZE = "128M"
_BATCH_ROWS = 8192
_BATCH_BYTES = 16 << 20


class KleeneSource(DataSource):
    """The format `kleene`. Its options are `pattern`, `rules` and `splitSize`."""

    @classmethod
    def name(cls) -> str:
        return "kleene"

    def schema(self) -> StructType:
        return _Reader(self.options).schema()

    def reader(self, schema: StructType) -> DataSourceReader:
        reader = _Reader(self.options)
        if schema.simpleString() != reader.schema().simpleString():
            raise ValueError("the schema follows from the pattern, and cannot be given")
        return reader


def _compiled(pattern: str, place: str) -> _native.Regex:
    try:
        return _native.Regex(pattern)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def _read_rules(location: str) -> list[tuple[str, str]]:
    """The names and patterns of a file for `kleene grep --rules`."""
    system, path = resolve(location)
    with system.open_input_file(path) as file:
        lines = _native.FileSearch(
            _native.Regex(r"^[ \t]*[^ \t#]"), io.BytesIO(file.read()), text=True, threads=1
        )
    rules = []
    for hit in lines:
        name, *pattern = re.split(r"[ \t]+", hit.line.lstrip(" \t"), maxsplit=1)
        if not any(pattern):
            raise ValueError(f"{location}:{hit.number}: rule '{name}' has no pattern")
        _compiled(pattern[0], f"{location}:{hit.number}")
        rules.append((name, pattern[0]))
    return rules


class _Reader(DataSourceReader):
    def __init__(self, options: Mapping[str, str]) -> None:
        self.pattern = options.get("pattern")
        self.rules = _read_rules(options["rules"]) if "rules" in options else None
        if self.pattern is None and self.rules is None:
            raise ValueError("the kleene source needs the option 'pattern' or 'rules'")
        self.locations = json.loads(options.get("paths", "[]")) + (
            [options["path"]] if "path" in options else []
        )
        if not self.locations:
            raise ValueError("the kleene source needs a path")
        self.split_size = _size(options.get("splitSize", _DEFAULT_SPLIT_SIZE))
        names = _compiled(self.pattern or "", "pattern").group_names()
        self.groups = {name: number for number, name in enumerate(names) if name}

    def schema(self) -> StructType:
        fields = [
            StructField("path", StringType()),
            StructField("offset", LongType()),
            StructField("line", StringType()),
            *(StructField(name, StringType()) for name in self.groups),
            *([] if self.rules is None else [StructField("rules", ArrayType(StringType()))]),
        ]
        names = [field.name.lower() for field in fields]
        if taken := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two columns would be named '{taken}'; rename the group")
        return StructType(fields)

    def partitions(self) -> Sequence[InputPartition]:
        return [
            InputPartition(split)
            for location in self.locations
            for split in splits(location, self.split_size)
        ]

    def read(self, partition: InputPartition | None) -> Iterator[Any]:
        if partition is None:
            return
        split: Split = partition.value
        texts = [pattern for _, pattern in self.rules or []]
        # A pattern may end in a comment.
        any_rule = "|".join(f"(?:{text}(?x)\n)" for text in texts) or "[a&&b]"
        regex, rules = _native.Regex(any_rule if self.pattern is None else self.pattern), _native.Set(texts)
        crlf = not any(r"\r" in text.replace("\\\\", "") for text in [self.pattern or "", *texts])
        with split.system.open_input_file(split.path) as file:
            try:
                lines = Lines(file, split)
                hits = _native.FileSearch(
                    regex, lines, text=False, decode=split.is_whole, crlf=crlf, threads=1
                )
                while batch := _next_batch(hits):
                    yield self._rows(split.name, lines.offset, batch, regex, rules)
            except OSError as error:
                raise OSError(f"{split.name}: {error}") from error

    def _rows(self, path: str, origin: int, hits: list[Any], regex: _native.Regex, rules: _native.Set) -> Any:
        lines = [hit.line for hit in hits]
        columns = {
            "path": pyarrow.repeat(path, len(hits)),
            "offset": pyarrow.array([origin + hit.offset for hit in hits], pyarrow.int64()),
            "line": _strings(lines),
        }
        matches = [regex.find(line, 0, len(line), 0) or [] for line in lines] if self.groups else []
        for name, number in self.groups.items():
            spans = (
                (line, found[2 * number], found[2 * number + 1])
                for line, found in zip(lines, matches, strict=True)
            )
            columns[name] = _strings([line[start:end] if start >= 0 else None for line, start, end in spans])
        if self.rules is not None:
            names = [list(dict.fromkeys(self.rules[at][0] for at in rules.matches(line))) for line in lines]
            columns["rules"] = pyarrow.array(names, pyarrow.list_(pyarrow.string()))
        return pyarrow.record_batch(columns)


def _next_batch(hits: Iterator[Any]) -> list[Any]:
    batch, size = [], 0
    for hit in itertools.islice(hits, _BATCH_ROWS):
        batch.append(hit)
        size += len(hit.line)
        if size > _BATCH_BYTES:
            break
    return batch


def _strings(texts: Sequence[bytes | None]) -> Any:
    try:
        return pyarrow.array(texts, pyarrow.binary()).cast(pyarrow.string())
    except pyarrow.ArrowInvalid:
        return pyarrow.array(
            [None if text is None else text.decode(errors="replace") for text in texts], pyarrow.string()
        )


def _size(text: str) -> int:
    parts = re.fullmatch(r"(0*[1-9][0-9]*)([KMG]?)", text.upper())
    if not parts:
        raise ValueError(f"splitSize must be a number of bytes above 0, such as 4096 or 64M, not {text!r}")
    return int(parts[1]) << {"": 0, "K": 10, "M": 20, "G": 30}[parts[2]]
