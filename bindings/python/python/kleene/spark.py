"""A Spark data source with a row for each matching line.

    spark.dataSource.register(KleeneSource)
    spark.read.format("kleene").option("pattern", r"status=(?<status>5\\d\\d)").load("logs/")

Patterns are in the syntax of `kleene grep`.
"""

import decimal
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.types import ArrayType, DoubleType, LongType, StringType, StructField, StructType

from . import _native
from ._locations import files, matches_glob
from ._splits import Lines, Split, splits, tasks

__all__ = ["KleeneSource"]

_DEFAULT_SPLIT_SIZE = "128M"
# The rows of small files are gathered until there are so many, or so many bytes.
_BATCH_ROWS, _BATCH_BYTES = 8192, 16 << 20
_TYPES = {
    "string": (StringType(), pyarrow.string()),
    "long": (LongType(), pyarrow.int64()),
    "double": (DoubleType(), pyarrow.float64()),
    "names": (ArrayType(StringType()), pyarrow.list_(pyarrow.field("element", pyarrow.string()))),
}


class KleeneSource(DataSource):
    """The format `kleene`. Its options are `pattern`, `rules`, `grok` and `splitSize`."""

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


class _Reader(DataSourceReader):
    """It is made on the driver, and pickled for the executors."""

    def __init__(self, options: Mapping[str, str]) -> None:
        self.options = {name.lower(): value for name, value in options.items()}
        self.pattern = options.get("pattern")
        if self.pattern is None and "rules" not in options:
            raise ValueError("the kleene source needs the option 'pattern' or 'rules'")
        self.locations = json.loads(options.get("paths", "[]")) + (
            [options["path"]] if "path" in options else []
        )
        if not self.locations:
            raise ValueError("the kleene source needs a path")
        self.split_size = _size(self.options.get("splitsize", _DEFAULT_SPLIT_SIZE))
        self.rules = None
        if "rules" in options:
            rules = self._contents(options["rules"])
            if len(rules) != 1:
                raise ValueError(f"the option 'rules' must name one file, not {len(rules)}")
            self.rules = rules[0]
        grok = options.get("grok", "false")
        self.grok = (
            None if grok.lower() == "false" else [] if grok.lower() == "true" else self._contents(grok)
        )
        fields = self._selector().fields
        self.columns = [("path", "string"), ("offset", "long"), ("line", "string"), *fields]
        self.columns += [("rules", "names")] * (self.rules is not None)

    def _contents(self, location: str) -> list[tuple[str, bytes]]:
        contents = []
        for file in files(location, self.options):
            with file.system.open_input_file(file.path) as opened:
                contents.append((file.name, opened.read()))
        return contents

    def _selector(self) -> _native.Selector:
        return _native.Selector(self.pattern, self.rules, self.grok)

    def schema(self) -> StructType:
        names = [name.lower() for name, _ in self.columns]
        if taken := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two columns would be named '{taken}'; rename the group")
        return StructType([StructField(name, _TYPES[kind][0]) for name, kind in self.columns])

    def partitions(self) -> Sequence[InputPartition]:
        listed = (file for location in self.locations for file in files(location, self.options))
        glob = self.options.get("pathglobfilter", "*")
        wanted = (file for file in listed if matches_glob(file.path.rpartition("/")[2], glob))
        return [InputPartition(task) for task in tasks(splits(wanted, self.split_size), self.split_size)]

    def read(self, partition: InputPartition | None) -> Iterator[Any]:
        selector = self._selector()
        gathered: list[list[Any]] = [[] for _ in self.columns]
        size = 0
        # Where there are no partitions, Spark makes one without a value.
        for split in (partition.value if partition else None) or []:
            for columns in _rows(selector, split):
                for column, more in zip(gathered, columns, strict=True):
                    column += more
                size += sum(map(len, columns[2]))
                if len(gathered[0]) >= _BATCH_ROWS or size >= _BATCH_BYTES:
                    yield self._batch(gathered)
                    gathered, size = [[] for _ in self.columns], 0
        if gathered[0]:
            yield self._batch(gathered)

    def _batch(self, columns: list[list[Any]]) -> Any:
        arrays = {}
        for (name, kind), values in zip(self.columns, columns, strict=True):
            if kind in ("long", "double") and name != "offset":
                values = [_number(text, kind == "long") for text in values]
            arrays[name] = pyarrow.array(values, _TYPES[kind][1])
        return pyarrow.record_batch(arrays)


def _rows(selector: _native.Selector, split: Split) -> Iterator[list[list[Any]]]:
    file = split.file
    try:
        with file.system.open_input_file(file.path) as opened:
            lines = Lines(opened, split)
            for members, offsets, *others in selector.search(lines, split.is_whole):
                yield [[file.name + it for it in members], [lines.offset + it for it in offsets], *others]
    except OSError as error:
        raise OSError(f"{file.name}: {error}") from error


def _number(text: str | None, is_whole: bool) -> int | float | None:
    """The value of a field of grok that has a type, if it is a number that the type can hold."""
    try:
        value = decimal.Decimal(text or "")
        if not math.isfinite(value):
            return None
    except (decimal.InvalidOperation, ValueError):
        return None
    return float(value) if not is_whole else int(value) if -(2**63) <= value < 2**63 else None


def _size(text: str) -> int:
    parts = re.fullmatch(r"(0*[1-9][0-9]*)([KMG]?)", text.upper())
    if not parts:
        raise ValueError(f"splitSize must be a number of bytes above 0, such as 4096 or 64M, not {text!r}")
    return int(parts[1]) << {"": 0, "K": 10, "M": 20, "G": 30}[parts[2]]
