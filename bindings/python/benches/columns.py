"""Times `kleene.columns` beside polars' own methods, on five million log lines. Results must agree.

python3 benches/race/corpus.py log.txt && python3 bindings/python/benches/columns.py
"""

import functools
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars
from kleene import columns

RUNS = 3
ROWS = 5_000_000
LOG = Path.home() / ".cache/kleene-corpus/log.txt"
METHODS: dict[str, tuple[Callable[[Any, str], Any], Callable[[Any, str], Any]]] = {
    "contains": (lambda lines, it: lines.str.contains(it), columns.contains),
    "count": (lambda lines, it: lines.str.count_matches(it), columns.count),
    "replace": (
        lambda lines, it: lines.str.replace_all(it, "X"),
        functools.partial(columns.replace, repl="X"),
    ),
    "extract": (
        lambda lines, it: lines.str.extract_groups(it).struct.unnest(),
        lambda lines, it: polars.DataFrame(columns.extract(lines, it)),
    ),
}
CASES = [
    ("contains", "ERROR"),
    ("contains", "INFO"),
    ("contains", r"^\d{4}-"),
    ("contains", r"took=\d{4}ms"),
    ("contains", r"(?i)timeout|refused|denied"),
    ("contains", r"\b[0-9a-f]{32}\b"),
    ("contains", r"\d+\.\d+\.\d+\.\d+"),
    ("extract", r"took=(?P<took>\d+)ms"),
    ("extract", r"ERROR (?P<rest>.*)"),
    ("extract", r"(?P<key>\w+)=(?P<value>\S+)"),
    ("extract", r"^(?P<time>\S+) (?P<level>\w+) +(?P<source>\S+) (?P<rest>.*)"),
    ("count", r"\d+"),
    ("replace", r"\d+\.\d+\.\d+\.\d+"),
]


def main() -> None:
    lines = polars.Series((LOG.read_text().splitlines() * 2)[:ROWS])
    print("| method | pattern | polars, s | kleene, s | ratio |\n|---|---|--:|--:|--:|")
    for method, pattern in CASES:
        best: list[float] = [1e9, 1e9]
        results: list[Any] = [None, None]
        for turn in range(2 * RUNS):
            results[turn % 2], start = None, time.perf_counter()
            results[turn % 2] = METHODS[method][turn % 2](lines, pattern)
            best[turn % 2] = min(best[turn % 2], time.perf_counter() - start)
        assert results[0].equals(results[1]), pattern
        print(
            f"| {method} | `{pattern}` | {best[0]:.3f} | {best[1]:.3f} | {best[0] / best[1]:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
