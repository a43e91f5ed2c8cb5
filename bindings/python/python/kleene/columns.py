"""Searching all the rows of a column at once, on every core.

A column is any array of strings or bytes with Arrow's C interface, as in pyarrow, polars and pandas. A result
is of the same library, and null where the row is. For any other library it is a table with that interface.
"""

import importlib
import re
from collections.abc import Iterable
from typing import Any, AnyStr

from . import _native
from ._functions import regular
from ._pattern import Pattern, PatternSet

__all__ = ["contains", "count", "extract", "matches", "replace"]


def contains(column: Any, pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]) -> Any:
    """Whether each row has a match."""
    compiled = regular(pattern)
    return _only(column, _native.contains(_exported(column, compiled.pattern), compiled))


def count(column: Any, pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]) -> Any:
    """How many matches `finditer` would give for each row."""
    compiled = regular(pattern)
    return _only(column, _native.count(_exported(column, compiled.pattern), compiled))


def extract(column: Any, pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]) -> Any:
    """A dict with a column for each named group, from each row's first match. Without one, a row is null."""
    compiled = regular(pattern)
    if not compiled.groupindex:
        raise ValueError("the pattern has no named group, such as (?P<name>...)")
    table = _native.extract(_exported(column, compiled.pattern), compiled, list(compiled.groupindex.items()))
    return _columns(column, table) or table


def replace(
    column: Any, pattern: AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr], repl: AnyStr, count: int = 0
) -> Any:
    """What `sub` would make of each row, with a template."""
    if count < 0:
        raise ValueError("count cannot be negative")
    compiled = regular(pattern)
    return _only(column, _native.replace(_exported(column, compiled.pattern), compiled, repl, count))


def matches(
    column: Any, patterns: PatternSet[AnyStr] | Iterable[AnyStr | Pattern[AnyStr] | re.Pattern[AnyStr]]
) -> Any:
    """For each row, a list with the indices of the patterns that match in it."""
    compiled = patterns if isinstance(patterns, PatternSet) else PatternSet(patterns)
    first = next(iter(compiled.patterns), "")
    return _only(column, _native.matches(_exported(column, first), compiled._set))


def _library(column: Any) -> str:
    names = (kind.__module__.partition(".")[0] for kind in type(column).__mro__)
    return next((name for name in names if name in ("pyarrow", "polars", "pandas")), "")


def _exported(column: Any, pattern: str | bytes) -> Any:
    library = _library(column)
    if library == "pandas" and column.ndim == 1:
        # Before 2.3 a Series lacks the interface.
        library, column = "pyarrow", importlib.import_module("pyarrow").array(column)
    # A column may have no type unless it has a value.
    if library == "pyarrow" and str(getattr(column, "type", "")) == "null":
        return column.cast("string" if isinstance(pattern, str) else "binary")
    if library == "polars" and str(getattr(column, "dtype", "")) == "Null":
        return column.cast(str if isinstance(pattern, str) else bytes)
    return column


def _columns(source: Any, table: _native.Table) -> dict[str, Any]:
    """The columns of a table, in the form of `source`. There are none if its library is unknown."""
    library = _library(source)
    if library == "polars":
        return {series.name: series for series in importlib.import_module("polars").DataFrame(table)}
    if not library:
        return {}
    pyarrow = importlib.import_module("pyarrow")
    read = pyarrow.RecordBatchReader.from_stream(table).read_all()
    columns = dict(zip(read.column_names, read.columns, strict=True))
    if library == "pandas":
        pandas = importlib.import_module("pandas")
        wrap, index = pandas.arrays.ArrowExtensionArray, getattr(source, "index", None)
        return {name: pandas.Series(wrap(it), index=index, name=name) for name, it in columns.items()}
    if isinstance(source, pyarrow.ChunkedArray):
        return columns
    return {name: pyarrow.concat_arrays(it.chunks) for name, it in columns.items()}


def _only(source: Any, table: _native.Table) -> Any:
    """The one column of a table, under the name of `source` if that has one."""
    for column in _columns(source, table).values():
        return column.rename(source.name) if hasattr(source, "name") else column
    return table
