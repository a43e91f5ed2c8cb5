"""Time the package beside a loop with `re`, and with --spark beside Spark's text source, on log.txt.

python3 benches/race/corpus.py && python3 bindings/python/benches/compare.py [--spark]
"""

import functools
import os
import re
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import kleene

LOG = Path(os.environ.get("KLEENE_CORPUS", Path.home() / ".cache/kleene-corpus")) / "log.txt"
PATTERNS = ["ERROR", r"took=\d{4}ms", "[0-9a-f]{32}", r"\d+\.\d+\.\d+\.\d+"]


def timed(task: Callable[[], object], runs: int) -> tuple[float, object]:
    times = []
    for _ in range(runs):
        start, result = time.perf_counter(), task()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def by_re(pattern: str) -> int:
    search = re.compile(pattern).search
    with LOG.open(encoding="utf-8") as lines:
        return len([line for line in lines if search(line)])


def against_re() -> None:
    ways: dict[str, Callable[[str], int]] = {
        "count_lines": lambda pattern: kleene.count_lines(pattern, LOG),
        "matching_lines": lambda pattern: len(list(kleene.matching_lines(pattern, LOG))),
        "search_file": lambda pattern: len([hit.line for hit in kleene.search_file(pattern, LOG)]),
        "count_lines, mmap": lambda pattern: kleene.count_lines(pattern, LOG, mmap=True),
        "matching_lines, mmap": lambda pattern: len(list(kleene.matching_lines(pattern, LOG, mmap=True))),
    }
    print(f"| pattern | lines | re, s | {' | '.join(ways)} |\n|---|{'--:|' * (2 + len(ways))}")
    for pattern in PATTERNS:
        (theirs, count), ratios = timed(functools.partial(by_re, pattern), 3), []
        for way in ways.values():
            ours, found = timed(functools.partial(way, pattern), 3)
            assert found == count
            ratios.append(f"{theirs / ours:.0f}")
        print(f"| `{pattern}` | {count:,} | {theirs:.1f} | {' | '.join(ratios)} |", flush=True)


def against_spark() -> None:
    from kleene.spark import KleeneSource
    from pyspark.sql import SparkSession, functions

    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    spark = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false").getOrCreate()
    spark.dataSource.register(KleeneSource)
    print("| pattern | text with rlike, s | kleene, s | ratio |\n|---|--:|--:|--:|")
    for pattern in PATTERNS:
        theirs, expected = timed(
            spark.read.text(str(LOG)).where(functions.col("value").rlike(pattern)).count, 3
        )
        ours, found = timed(spark.read.format("kleene").option("pattern", pattern).load(str(LOG)).count, 3)
        assert found == expected
        print(f"| `{pattern}` | {theirs:.1f} | {ours:.1f} | {theirs / ours:.1f} |", flush=True)


if __name__ == "__main__":
    against_spark() if "--spark" in sys.argv else against_re()
