"""The source on Spark with executors of their own. KLEENE names the binary whose rows it must give."""

import contextlib
import gzip
import json
import os
import random
import subprocess
import sys

import pyspark
import pytest
from kleene import _splits
from kleene.spark import KleeneSource
from manual import ROOT, run_example
from pyspark.sql import SparkSession

KLEENE = os.environ.get("KLEENE", str(ROOT / "target/debug/kleene"))
PATTERN = r"user=(?<user>\w+)(?: status=(?<status>5\d\d))?$"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ.update(
        SPARK_HOME=os.path.dirname(pyspark.__file__),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_WORKER_DIR=str(tmp_path_factory.mktemp("worker")),
        PYSPARK_PYTHON=sys.executable,
    )
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config("spark.ui.enabled", "false")
    builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1")
    # Relative paths are from where the session began.
    home = tmp_path_factory.mktemp("home")
    (home / "samples").symlink_to(ROOT / "samples")
    with contextlib.chdir(home):
        session = builder.getOrCreate()
    session.dataSource.register(KleeneSource)
    yield session
    session.stop()


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("logs"), random.Random(1)
    ends = ["user=zoë", "user=ada status=503", "user=bob status=200", "", "x" * 700 + " user=long"]
    text = (
        "".join(
            f"{number} {rng.choice(ends)}{rng.choice([chr(10), chr(13) + chr(10)])}" for number in range(60)
        )
        + "user=last"
    )
    (folder / "old").mkdir()
    (folder / "a.log").write_bytes(text.encode("utf-8-sig"))
    (folder / "old/b.log.gz").write_bytes(gzip.compress(text.encode()))
    (folder / "wide.log").write_bytes(text.encode("utf-16"))
    (folder / "empty.log").touch()
    return folder


def grep(*arguments):
    lines = subprocess.run(
        [KLEENE, "grep", "--json", "-r", *arguments], capture_output=True, check=True
    ).stdout
    return [message["data"] for message in map(json.loads, lines.splitlines()) if message["type"] == "match"]


def place(hit):
    return hit["path"]["text"], hit["absolute_offset"], hit["lines"]["text"].rstrip("\r\n")


def read(spark, path, **options):
    return sorted(map(tuple, spark.read.format("kleene").options(**options).load(path).collect()))


@pytest.mark.parametrize("size", [509, 4097, 1 << 30])
def test_rows_are_greps(spark, logs, size):
    def groups(hit):
        return tuple(group and group["text"] for group in hit["submatches"][0]["captures"].values())

    assert read(spark, str(logs), pattern=PATTERN, splitSize=size) == sorted(
        place(hit) + groups(hit) for hit in grep(PATTERN, logs)
    )


def test_every_split_size_gives_each_byte_once(tmp_path):
    text = b"a\n\nbcd\r\n" + b"e" * 9 + b"\nlast"
    (tmp_path / "f").write_bytes(b"\xef\xbb\xbf" + text)
    for size in range(1, len(text) + 3):
        parts = []
        for split in _splits.splits(str(tmp_path), size):
            with split.system.open_input_file(split.path) as file:
                parts.append(_splits.Lines(file, split).read(99))
        assert b"".join(parts) == text


def test_rules_and_a_glob(spark, logs, tmp_path):
    rules = tmp_path / "rules"
    rules.write_text("# names\nfailed status=5\r\nknown (?x) user=(ada|bob) # two\n")
    expected = sorted(
        (f"file://{place(hit)[0]}", *place(hit)[1:], hit["rules"])
        for hit in grep("--rules", rules, logs / "a.log", logs / "wide.log")
    )
    assert read(spark, f"file://{logs}/*.lo?", rules=str(rules), splitSize="3k") == expected


def test_a_retried_task_neither_loses_nor_repeats(spark, tmp_path):
    log, marker = tmp_path / "log", tmp_path / "failed"
    log.write_text("".join(f"line {number}\n" for number in range(40_000)))

    class Flaky(KleeneSource):
        @classmethod
        def name(cls):
            return "flaky"

        def reader(self, schema):
            class Reader(type(super().reader(schema))):
                def read(self, partition):
                    for batch in super().read(partition):
                        yield batch
                        if partition.value.start > 0 and not marker.exists():
                            marker.touch()
                            raise OSError("the disk hiccups")

            return Reader(self.options)

    spark.dataSource.register(Flaky)
    rows = spark.read.format("flaky").options(pattern="line", splitSize=200_001).load(str(log)).collect()
    assert marker.exists() and [row.line for row in rows] == log.read_text().splitlines()


def test_faults_are_named(spark, logs):
    cases = [
        ({"pattern": "("}, "unclosed group"),
        ({}, "needs the option"),
        ({"pattern": "(?<Line>a)"}, "rename the group"),
    ]
    for options, message in cases:
        with pytest.raises(ValueError, match=message):
            KleeneSource({"path": str(logs), **options}).schema()
    with pytest.raises(Exception, match="no file matches"):
        read(spark, f"{logs}/nothing*", pattern="a")


def test_the_manuals_example(spark, monkeypatch):
    run_example("Spark", monkeypatch, spark=spark)
