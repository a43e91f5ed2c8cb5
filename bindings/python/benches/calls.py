"""Times single calls beside `re`, on several kinds of log line. Their results must agree.

python3 bindings/python/benches/calls.py [WORD]    only the rows with that word
"""

import random
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any

import kleene

RUNS = 7
CAP = 20.0
FIELDS = r"(?P<time>\S+) (?P<level>\w+) \[(?P<host>[^\]]+)\] (?P<verb>\w+) (?P<path>\S+) user=(?P<user>\S+)"
TOKEN = r"(?P<space>\s+)|(?P<number>\d+)|(?P<name>\w+)|(?P<other>.)"
CALLS = [
    ("ERROR", "p.search(line)"),
    ("INFO", "p.search(line).start()"),
    ("2025", "p.match(line).end()"),
    ("#", "p.match(line)"),
    (r"(?i)timeout|refused|denied", "p.search(line)"),
    (r"\b[0-9a-f]{32}\b", "p.search(line)"),
    (r"status=(\d+)", "p.search(line)[1]"),
    (r"(?<=took=)\d+", "p.search(line)[0]"),
    (r"(\d+)ms$", "p.search(line).group(1)"),
    (r"(?=.*GET)(?=.*200).*", "p.match(line).end()"),
    (r"(?s).*", "p.fullmatch(line).end()"),
    (FIELDS, "p.match(line).groupdict()"),
    (r"\b\w+\b", "p.findall(line)"),
    (r"(\w+)=(\S+)", "p.findall(line)"),
    (TOKEN, "[m.lastgroup for m in p.finditer(line)]"),
    (r"\d+\.\d+\.\d+\.\d+", "p.sub('X', line)"),
    (r"(\w+)=(\d+)", r"p.sub(r'\2=\1', line)"),
    (r"\d+", "p.sub(lambda m: m[0][::-1], line)"),
    (" ", "p.split(line)"),
    (r"\s*", "p.sub('', line)"),
    (r"user=(\S+)", "module.search(pattern, line).end()"),
]
Work = Callable[[ModuleType], object]


def lines_of(user: str, end: str) -> list[str]:
    rng = random.Random(1)
    return [
        f"2025-03-14T09:{rng.randrange(10, 60)}:15Z INFO [web-{rng.randrange(9)}] GET /orders/"
        f"{rng.randrange(10**5)} user={user}{rng.randrange(999)} ip=10.2.{rng.randrange(255)}.7 "
        f"status=200 took={rng.randrange(999)}ms{end}"
        for _ in range(2000)
    ]


def ratio(work: Work) -> float:
    """The best time of `re` over that of kleene."""
    best, results = [1e9, 1e9], []
    for turn in range(2 * RUNS):
        start = time.perf_counter()
        results.append(work((re, kleene)[turn % 2]))
        best[turn % 2] = min(best[turn % 2], time.perf_counter() - start)
        assert turn == 0 or results.pop() == results[0]
    return best[0] / best[1]


def calling(pattern: str, call: str, lines: list[str]) -> Work:
    each = eval(f"lambda module, pattern, p, lines: [{call} for line in lines]")
    return lambda module: each(module, pattern, module.compile(pattern), lines)


def compiling(line: str | None) -> Work:
    def work(module: ModuleType) -> object:
        module.purge()
        compiled = [module.compile(pattern) for pattern, _ in CALLS]
        return line and [bool(it.search(line)) for it in compiled]

    return work


def looping(text: str, method: str) -> Work:
    def work(module: ModuleType) -> object:
        step: Any = getattr(module.compile(r"(?s)\w+|\W"), method)
        at = count = 0
        while found := step(text, at):
            at, count = found.end(), count + 1
        return count

    return work


def capped_mean(ratios: Iterable[float]) -> float:
    """No ratio counts as more than CAP, so that one slow call of `re` cannot carry the mean."""
    return statistics.geometric_mean(min(it, CAP) for it in ratios)


def main() -> None:
    kinds = {
        "ASCII": lines_of("u", ""),
        "with \\n": lines_of("u", "\n"),
        "Cyrillic": lines_of("Владимир", ""),
        "surrogates": lines_of("zo\udceb", ""),
    }
    rows = {f"{call} {it[:30]}": [calling(it, call, lines) for lines in kinds.values()] for it, call in CALLS}
    rows["compile"] = [compiling(None)] * len(kinds)
    rows["compile, and search once"] = [compiling(lines[0]) for lines in kinds.values()]
    for method in ("match", "search"):
        rows[f"p.{method}(text, pos), 200 KB"] = [looping("".join(it), method) for it in kinds.values()]
    print(f"| call | {' | '.join(kinds)} |\n|---|{'--:|' * len(kinds)}")
    table = []
    for name in (name for name in rows if "".join(sys.argv[1:]) in name):
        table.append([ratio(work) for work in rows[name]])
        print(f"| {name} | {' | '.join(f'{it:.2f}' for it in table[-1])} |", flush=True)
    for name, summary in (("geometric mean", capped_mean), ("lowest", min)):
        print(f"| {name} | {' | '.join(f'{summary(it):.2f}' for it in zip(*table, strict=True))} |")


if __name__ == "__main__":
    main()
