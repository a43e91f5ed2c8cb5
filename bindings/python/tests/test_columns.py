"""Columns, with `re` on each row as the judge."""

import random
import re

import kleene
import pandas
import polars
import pyarrow
import pytest
from kleene import columns
from manual import run_example

PATTERNS = [
    r"(?P<key>\w+)=(?P<value>\d+)?",
    r"(?P<x>\bé\w*)$",
    r"(?P<x>b*?)",
    r"^(?P<x>a)(?!b)",
    r"(?P<x>1\s+a)",
]
TYPES = ["string", "large_string", "string_view", "binary", "large_binary", "binary_view"]


def random_rows(count):
    rng = random.Random(count)
    rows = ["".join(rng.choices("aabé=1  ", k=rng.choice([0, 3, 12, 90]))) for _ in range(count)]
    for odd in (None, None, "a\n", "1\na é\n", "é" * 40_000 + "=1"):
        rows[rng.randrange(count)] = odd
    return rows


def check(column, rows, pattern, to_list):
    compiled, template = re.compile(pattern), r"<\g<1>>" if isinstance(pattern, str) else rb"<\g<1>>"

    def each(function):
        return [None if row is None else function(row) for row in rows]

    assert to_list(columns.contains(column, pattern)) == each(lambda row: bool(compiled.search(row)))
    assert to_list(columns.count(column, pattern)) == each(lambda row: len(compiled.findall(row)))
    assert to_list(columns.replace(column, pattern, template, 2)) == each(
        lambda it: compiled.sub(template, it, 2)
    )
    found = each(compiled.search)
    expected = {name: [it and it[name] for it in found] for name in compiled.groupindex}
    assert {name: to_list(it) for name, it in columns.extract(column, pattern).items()} == expected
    indices = each(lambda row: [0, 1] if compiled.search(row) else [0])
    assert to_list(columns.matches(column, [pattern[:0], pattern])) == indices


@pytest.mark.parametrize("name", TYPES)
def test_every_type_with_nulls_slices_and_chunks(name):
    rows, kind = random_rows(200), getattr(pyarrow, name)()
    encode = (
        (lambda text: text)
        if "string" in name
        else (lambda text: text and text.encode() if text != "" else b"")
    )
    rows = [encode(row) for row in rows]
    array = pyarrow.array(rows, kind)
    for pattern in map(encode, PATTERNS):
        check(array[3:150], rows[3:150], pattern, pyarrow.Array.to_pylist)
        chunked = pyarrow.chunked_array([array[:7], array[:0], array[7:]])
        check(chunked, rows, pattern, pyarrow.ChunkedArray.to_pylist)
        check(pyarrow.chunked_array([], kind), [], pattern, pyarrow.ChunkedArray.to_pylist)
    replaced = columns.replace(array, encode("a"), encode("b"))
    replaced.validate(full=True)
    assert replaced.type == kind


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_column_for_several_threads_and_a_sieve(pattern):
    rows = random_rows(120_000)
    check(polars.Series(rows)[1:], rows[1:], pattern, polars.Series.to_list)


@pytest.mark.parametrize("kind", [object, "string[python]", "string[pyarrow]"])
def test_pandas_keeps_its_index(kind):
    series = pandas.Series(["a=1", None, "b"], index=[7, 8, 9], name="line", dtype=kind)
    found = columns.contains(series, "=")
    assert (found.name, series[found].index.tolist()) == ("line", [7])
    assert columns.extract(series, PATTERNS[0])["value"].dropna().to_dict() == {7: "1"}
    assert columns.count(series[1:2], "a").isna().all()


def test_any_library_with_the_interface():
    class Own:
        __arrow_c_array__ = pyarrow.array(["a", "b"]).__arrow_c_array__

    assert pyarrow.table(columns.contains(Own(), kleene.compile("A", kleene.I))).to_pydict() == {
        "contains": [True, False]
    }


def test_faults_are_named():
    for column, message in [
        (["a"], "got 'list'"),
        (pyarrow.array([1]), "got Int64"),
        (pyarrow.array([b"a"]), "column of bytes"),
        (pyarrow.array(["a"]).dictionary_encode(), "cast it"),
    ]:
        with pytest.raises(TypeError, match=message):
            columns.contains(column, "a")
    with pytest.raises(ValueError, match="no named group"):
        columns.extract(pyarrow.array(["a"]), "(a)")


def test_the_manuals_example(monkeypatch):
    run_example("Columns", monkeypatch)


def test_a_surrogate_cannot_get_into_a_column():
    with pytest.raises(ValueError, match="surrogate"):
        columns.replace(polars.Series(["a"]), "a", "\udc80")


def test_columns_without_an_index_a_value_or_a_pattern():
    for column in pandas.Index(["a", "b"]), pandas.array(["a", "b"]):
        assert list(columns.contains(column, "a")) == [True, False]
    assert columns.contains(pandas.Series([None], dtype=object), b"a").isna().all()
    assert columns.matches(pyarrow.array([b"a"]), []).to_pylist() == [[]]
    assert columns.contains(polars.Series([None]), "a").to_list() == [None]
    assert columns.count(pyarrow.array([None]), b"a").to_pylist() == [None]


def test_a_set_takes_compiled_patterns_with_their_flags():
    patterns = [re.compile("a b", re.I | re.X), kleene.compile("a"), "B"]
    assert columns.matches(pyarrow.array(["AB"]), patterns).to_pylist() == [[0, 2]]


def test_an_array_that_is_used_up_is_refused():
    class Once:
        capsules = pyarrow.array(["a"]).__arrow_c_array__()

        def __arrow_c_array__(self, requested_schema=None):
            return self.capsules

    pyarrow.array(Once())
    with pytest.raises(ValueError, match="used up"):
        columns.contains(Once(), "a")
