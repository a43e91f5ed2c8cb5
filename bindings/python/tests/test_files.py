import gzip
import io
import os

import kleene
import pytest
from manual import run_example


def test_hits_in_any_file(tmp_path):
    text = "one é\r\ntwo\nthree é"
    for name, data in [
        ("plain", text.encode()),
        ("zipped", gzip.compress(text.encode())),
        ("wide", text.encode("utf-16")),
    ]:
        (tmp_path / name).write_bytes(data)
        for source in (tmp_path / name, str(tmp_path / name), io.BytesIO(data)):
            hits = [(hit.number, hit.offset, hit.line) for hit in kleene.search_file("é$", source)]
            assert hits == [(1, 0, "one é"), (3, 12, "three é")]
    plain = tmp_path / "plain"
    assert [hit.line for hit in kleene.search_file(b"e", plain, invert=True)] == [b"two"]
    assert [hit.offset for hit in kleene.search_file("", plain, byte_range=(1, 12))] == [8]
    assert kleene.count_lines(kleene.compile_set(["^t.o", "ONE"], kleene.I), plain) == 2


@pytest.mark.parametrize("mmap", [False, True])
def test_many_hits_come_in_order(tmp_path, mmap):
    path = tmp_path / "numbers"
    path.write_text("".join(f"line {number}\n" for number in range(1, 600_001)))
    assert [hit.line for hit in kleene.search_file("[0-8]$", path, mmap=mmap)] == [
        f"line {n}" for n in range(1, 600_001) if n % 10 != 9
    ]
    assert list(kleene.matching_lines(b"7$", path, mmap=mmap)) == [
        b"line %d" % n for n in range(7, 600_001, 10)
    ]
    assert kleene.count_lines("7$", path, mmap=mmap, threads=3) == 60_000


def test_hits_come_before_the_input_ends():
    reading, writing = os.pipe()
    with open(reading, "rb", buffering=0) as source, open(writing, "wb", buffering=0) as sink:
        hits = kleene.search_file("b", source)
        sink.write(b"a\nb\n")
        assert next(hits).number == 2
        sink.close()
        assert list(hits) == []


def test_faults_are_exceptions(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        kleene.search_file("a", tmp_path / "missing")
    with pytest.raises(IsADirectoryError):
        kleene.count_lines("a", tmp_path)
    (tmp_path / "cut").write_bytes(gzip.compress(b"a\n")[:-4])
    hits = kleene.search_file("a", tmp_path / "cut")
    assert next(hits).line == "a"
    with pytest.raises(OSError, match="cut off"):
        next(hits)

    class Broken:
        def read(self, size):
            raise KeyError("ours")

    with pytest.raises(KeyError, match="ours"):
        list(kleene.search_file("a", Broken()))


def test_the_manuals_examples(monkeypatch):
    run_example("Python", monkeypatch)
    run_example("Sets and files", monkeypatch)


def test_an_open_range_and_a_text_file(tmp_path):
    (tmp_path / "f").write_text("a1\na2\n")
    assert list(kleene.matching_lines("a", tmp_path / "f", byte_range=(1, None))) == ["a2"]
    with open(tmp_path / "f") as file, pytest.raises(TypeError, match="'rb'"):
        kleene.count_lines("a", file)
