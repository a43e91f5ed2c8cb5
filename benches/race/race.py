"""Time `kleene grep` beside ripgrep, ugrep and GNU grep, as whole processes.

    python3 benches/race/race.py [--chart FILE] [NAME-OR-KIND...]

Builds kleene and the corpus (see corpus.py), then prints a Markdown table. A row's ratio is the
fastest peer's median time over kleene's. Peers come from PATH, and ripgrep is required: its output
is the reference. A peer that differs is left out of the row, and kleene differing fails the run.
"""

import argparse
import math
import os
import shutil
import statistics
import subprocess
import sys
import threading
import time
import tomllib
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import chart
import corpus

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
KLEENE = ROOT / "target/release/kleene"
PATIENCE_S = 300.0
CAP = 20.0


@dataclass
class Workload:
    name: str
    kind: str
    args: list[str]
    stdin: str | None = None
    unordered: bool = False


def workloads() -> list[Workload]:
    listed = tomllib.loads((HERE / "workloads.toml").read_text())
    return [Workload(name, **fields) for name, fields in listed.items()]


def prepare() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    corpus.HOME.mkdir(parents=True, exist_ok=True)
    for name in corpus.BUILDERS:
        corpus.build(name)


def command(tool: str, args: list[str]) -> list[str]:
    if tool == "rg":
        return ["rg", "--no-config", "-uu", *(arg for arg in args if arg != "-r")]
    if tool in ("grep", "ugrep"):
        dialect = [] if "-F" in args else ["-E"]
        return [tool, *dialect, *(["--hidden"] if tool == "ugrep" else []), *args]
    forced = [] if tool == "kleene" else ["env", f"KLEENE_KERNEL={tool}"]
    return [*forced, str(KLEENE), "grep", *args]


def run(tool: str, work: Workload, limit: float, check: bool) -> tuple[float, int | None]:
    """Seconds taken and, with `check`, a checksum of the output. Infinity for a failed run."""
    start = time.perf_counter()
    feeder = None
    if work.stdin:
        feeder = subprocess.Popen(["cat", work.stdin], cwd=corpus.HOME, stdout=subprocess.PIPE)
    # Output goes to a pipe, because GNU grep stops at the first match on /dev/null.
    process = subprocess.Popen(
        command(tool, work.args),
        cwd=corpus.HOME,
        env={**os.environ, "LC_ALL": "C.UTF-8"},
        stdin=feeder.stdout if feeder else subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    if feeder and feeder.stdout:
        feeder.stdout.close()
    watchdog = threading.Timer(limit, process.kill)
    watchdog.start()
    assert process.stdout
    checksum = None
    if check:
        out = process.stdout.read()
        checksum = zlib.crc32(b"\n".join(sorted(out.split(b"\n"))) if work.unordered else out)
    else:
        with open(os.devnull, "wb") as sink:
            while os.splice(process.stdout.fileno(), sink.fileno(), 1 << 20):
                pass
    status = process.wait()
    seconds = time.perf_counter() - start
    watchdog.cancel()
    if feeder:
        feeder.wait()
    return (seconds, checksum) if status in (0, 1) else (math.inf, None)


def measure(work: Workload, peers: list[str], ours: list[str], runs: int) -> dict[str, float | str]:
    """Each tool's median seconds, or the reason that it has none."""
    warm_up = ["rg", "-uuu", "-c", "warm the page cache", work.stdin or work.args[-1]]
    subprocess.run(warm_up, cwd=corpus.HOME, check=False)
    fastest, reference = run("rg", work, PATIENCE_S, check=True)
    if reference is None:
        sys.exit(f"ripgrep failed on {work.name}")
    # The first run may still read from disk, and its time decides whether ripgrep is timed again.
    fastest = min(fastest, run("rg", work, PATIENCE_S, check=False)[0])
    first = {"rg": fastest}
    result: dict[str, float | str] = {}
    for tool in peers[1:] + ours:
        limit = PATIENCE_S if tool in ours else 1 + 3 * fastest
        seconds, checksum = run(tool, work, limit, check=True)
        if checksum != reference:
            result[tool] = "too slow" if checksum is None else "differs"
            continue
        first[tool] = seconds
        if tool in peers:
            fastest = min(fastest, seconds)
    # A peer that is far behind is not timed again. The others take turns, so drift hits all alike.
    behind = {tool: first[tool] for tool in peers if first.get(tool, 0) > max(1.0, 3 * fastest)}
    times: dict[str, list[float]] = {tool: [] for tool in first if tool not in behind}
    for _ in range(runs * (20 if fastest < 0.02 else 1)):
        for tool, seen in times.items():
            seen.append(run(tool, work, PATIENCE_S, check=False)[0])
    return result | behind | {tool: statistics.median(seen) for tool, seen in times.items()}


def mean(ratios: Iterable[float]) -> float:
    """The geometric mean, with no ratio counted above CAP, so that one collapse of a peer cannot carry it."""
    return statistics.geometric_mean(min(ratio, CAP) for ratio in ratios)


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("only", nargs="*", metavar="NAME-OR-KIND")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--kernel", action="append", default=[], help="also time this forced kernel")
    parser.add_argument("--chart", type=Path, help="write the ratios to this SVG file")
    options = parser.parse_args()
    chosen = [w for w in workloads() if not options.only or {w.name, w.kind} & set(options.only)]
    if not chosen:
        sys.exit(f"no workload is called {options.only}")
    if not shutil.which("rg"):
        sys.exit("ripgrep is the reference: cargo install ripgrep")
    prepare()
    peers = [tool for tool in ("rg", "ugrep", "grep") if shutil.which(tool)]
    ours = ["kleene", *options.kernel]
    for peer in peers:
        print(subprocess.check_output([peer, "--version"], text=True).splitlines()[0])

    print()
    print_row(["search", "kind", *(f"{tool} ms" for tool in [*peers, "kleene"]), "ratio", *options.kernel])
    print_row(["---", "---", *["--:"] * (len(peers) + 1 + len(ours))])
    ratios: dict[str, list[float]] = {}
    for work in chosen:
        row = measure(work, peers, ours, options.runs)
        times = {tool: value for tool, value in row.items() if isinstance(value, float)}
        if any(tool not in times for tool in ours):
            sys.exit(f"wrong or no answer for {work.name}")
        best = min(times[peer] for peer in peers if peer in times)
        ratios[work.name] = [best / times[tool] for tool in ours]
        cells = [f"{times[t] * 1e3:.1f}" if t in times else str(row[t]) for t in [*peers, "kleene"]]
        print_row([work.name, work.kind, *cells, *(f"{ratio:.2f}" for ratio in ratios[work.name])])

    print()
    print_row(["geometric mean", *ours])
    print_row(["---", *["--:"] * len(ours)])
    main_rows = [work for work in chosen if work.kind != "other"]
    groups = {work.kind: [w for w in main_rows if w.kind == work.kind] for work in main_rows}
    for kind, group in (groups | {"all": main_rows}).items():
        columns = zip(*(ratios[work.name] for work in group), strict=True)
        print_row([kind, *(f"{mean(column):.2f}" for column in columns)])
    if options.chart:
        options.chart.write_text(chart.svg([(w.kind, w.name, ratios[w.name][0]) for w in main_rows]))


if __name__ == "__main__":
    main()
