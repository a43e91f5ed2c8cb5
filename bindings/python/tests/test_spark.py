"""The source on Spark with executors of their own. KLEENE names the binary whose rows it must give."""

import contextlib
import gzip
import json
import os
import random
import re
import subprocess
import sys
import tarfile
import zipfile

import pyspark
import pytest
from kleene import _locations, _splits
from kleene.spark import KleeneSource
from manual import ROOT, run_example
from moto.server import ThreadedMotoServer
from pyarrow import fs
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
        AWS_EC2_METADATA_DISABLED="true",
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
    with zipfile.ZipFile(folder / "old/c.zip", "w") as archive:
        archive.write(folder / "old/b.log.gz", "in it/b.gz")
    with tarfile.open(folder / "d.tar", "w") as archive:
        archive.add(folder / "a.log", "a.log")
        archive.add(folder / "old/c.zip", "c.zip")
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
        for split in _splits.splits(_locations.files(str(tmp_path), {}), size):
            with split.file.system.open_input_file(split.file.path) as file:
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
                        if partition.value[0].start > 0 and not marker.exists():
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
        ({"pattern": "%{INT}"}, "the option 'grok'"),
        ({"rules": str(logs / "d.tar")}, "d.tar:1"),
        ({"pattern": "(?<Line>a)"}, "rename the group"),
    ]
    for options, message in cases:
        with pytest.raises(ValueError, match=message):
            KleeneSource({"path": str(logs), **options}).schema()
    with pytest.raises(Exception, match="no file matches"):
        read(spark, f"{logs}/nothing*", pattern="a")


def test_grok_fields_have_types(spark, tmp_path):
    (tmp_path / "definitions").write_text("TOOK took=%{NUMBER:took:float}\r\n")
    (tmp_path / "log").write_text("ada 7 took=1.5\nbob 99999999999999999999 took=2\nother\n")
    pattern = "%{WORD:user.name} %{INT:n:int} %{TOOK}"
    rows = read(spark, str(tmp_path / "log"), pattern=pattern, grok=str(tmp_path / "definitions"))
    assert [row[3:] for row in rows] == [("ada", 7, 1.5), ("bob", None, 2.0)]


def test_an_empty_folder_and_many_small_files(spark, tmp_path):
    assert read(spark, str(tmp_path), pattern="a") == []
    for number in range(10_000):
        (tmp_path / f"part {number}%.log").write_text(f"line {number}\n")
    rows = spark.read.format("kleene").option("pattern", "7$").load(f"file:{tmp_path}")
    assert rows.count() == 1000 and rows.rdd.getNumPartitions() < 100


@pytest.fixture(scope="module")
def s3(logs):
    """The options for a server of our own, whose bucket `logs` has that folder under `day 1`."""
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = f"127.0.0.1:{server.get_host_and_port()[1]}"
    keys = {"access_key": "tester", "secret_key": "hush", "region": "us-east-1"}
    system = fs.S3FileSystem(**keys, scheme="http", endpoint_override=endpoint, allow_bucket_creation=True)
    system.create_dir("logs/empty")
    contents = {f"day 1/{it.relative_to(logs)}": it.read_bytes() for it in logs.rglob("*") if it.is_file()}
    contents |= {"day 1/_temporary/0": b"user=hidden\n"}
    # A page of a listing has a thousand keys.
    contents |= {f"many/{number:04}": b"user=u\n" * (number % 100 == 9) for number in range(1010)}
    for key, data in contents.items():
        with system.open_output_stream(f"logs/{key}", compression=None) as file:
            file.write(data)
    yield {
        "fs.s3a.endpoint": f"http://{endpoint}",
        "fs.s3a.endpoint.region": "us-east-1",
        "fs.s3a.access.key": "tester",
        "fs.s3a.secret.key": "hush",
    }
    server.stop()


def test_an_object_store_gives_the_same_rows(spark, logs, s3):
    def local(root, *names):
        places = map(place, grep("user=", *(logs / name for name in names)))
        return sorted((path.replace(str(logs), root), *rest) for path, *rest in places)

    root = "s3a://logs/day 1"
    assert read(spark, root + "/", pattern="user=", splitSize=2000, **s3) == local(root, "")
    assert read(spark, "s3a://logs/d*/{a.lo?,old/*.gz}", pattern="user=", **s3) == local(
        root, "a.log", "old/b.log.gz"
    )
    query = f"?scheme=http&region=us-east-1&endpoint_override={s3['fs.s3a.endpoint'].removeprefix('http://')}"
    uri = f"s3://tester:hush@logs/day%201/a.log{query}"
    assert read(spark, uri, pattern="user=") == local("s3://logs/day 1", "a.log")
    assert len(read(spark, "s3a://logs/many", pattern="user=", **s3)) == 11
    assert read(spark, "s3a://logs/empty", pattern="a", **s3) == []


def test_an_object_stores_faults_are_found_on_the_driver(s3):
    for path in ("s3a://logs/missing", "s3a://no-such-bucket/*", "s3a://logs/day 1/*.txt"):
        source = KleeneSource({"path": path, "pattern": "a", **s3})
        with pytest.raises(OSError, match=f"no file matches {re.escape(path)}"):
            source.reader(source.schema()).partitions()


def test_the_manuals_example(spark, monkeypatch):
    run_example("Spark", monkeypatch, spark=spark)


def test_names_are_chosen_as_hadoop_chooses_them(tmp_path):
    for name in "q.log", "r.txt", "a[1].log", "_dt=1/x", "_logs/y", "z._COPYING_":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("line")
    (tmp_path / "loop").symlink_to(".")

    def names(glob):
        return [os.path.basename(file.path) for file in _locations.files(f"{tmp_path}/{glob}", {})]

    assert names("") == ["x", "a[1].log", "q.log", "r.txt"]
    assert (names(r"a\[1\].log"), names("{q}.log")) == (["a[1].log"], ["q.log"])
    assert _locations.matches_glob("r.txt", "*.{log,txt}") and not _locations.matches_glob("q.log", "[^q]*")
    assert _locations.matches_glob("a,*", r"{a\,[\*],c}") and not _locations.matches_glob("b", r"[a\-z]")
    for location, message in ("", "empty"), ("s3a://KEY:sec/ret@bucket/x", "%2F"):
        with pytest.raises(ValueError, match=message) as raised:
            _locations.files(location, {})
        assert "sec/ret" not in str(raised.value)
