"""Time trees and archives on two threads, and measure the share of a search that is serial.

    python3 benches/race/many_cores.py        needs: apt-get install linux-perf, and ugrep

The shares are of processor time, from perf's samples of the call stack.
"""

import gzip
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import corpus
import race

RUNS = 9
GREP = f"{race.KLEENE} grep --threads=2"
DENSE = "-rno '[a-z]+' tree/fs tree/kernel"
PROFILED = {
    "a large file": "-n ERROR log.txt",
    "a tree": r"-rn 'kfree_rcu\(' tree",
    "dense output": DENSE,
}
# A sample belongs to the first of these that its stack names, from the innermost call outwards.
PARTS = {
    "::serve": "parallel",
    "Table::complete": "promotion",
    "::minimize": "promotion",
    "take_job": "taking jobs",
    "Carry::advance": "hand-over",
    "hand_over": "hand-over",
}
COLUMNS = ["start and end", "promotion", "taking jobs", "hand-over", "writing"]


def timed(script: str) -> float:
    start = time.perf_counter()
    subprocess.run(f"{script} | cat >/dev/null", shell=True, cwd=corpus.HOME, check=True)
    return time.perf_counter() - start


def ratios(folder: Path) -> None:
    with (corpus.HOME / "log.txt").open("rb") as log:
        for number in range(12):
            (folder / f"{number}.gz").write_bytes(gzip.compress(log.read(30_000_000), 6))
    race.print_row(["search", "beside", "kleene s", "its s", "ratio"])
    race.print_row(["---", "---", "--:", "--:", "--:"])
    for flags, peer, other in [
        (PROFILED["a tree"], "`rg -uu`", r"rg -j2 -uu -n 'kfree_rcu\(' tree"),
        (DENSE, "one thread", f"{GREP} --threads=1 {DENSE}"),
        (f"-c ERROR {folder}/*.gz", "`ugrep -z`", f"ugrep -z -c ERROR {folder}/*.gz"),
    ]:
        pairs = [(timed(f"{GREP} {flags}"), timed(other)) for _ in range(RUNS)]
        ours, theirs = (statistics.median(pair[tool] for pair in pairs) for tool in (0, 1))
        shown = flags.replace(f"{folder}/", "")
        race.print_row([f"`{shown}`", peer, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.2f}"])


def part_of(stack: str) -> str:
    frames = stack.splitlines()
    part = next((part for frame in frames for mark, part in PARTS.items() if mark in frame), None)
    if part is None:
        # An idle worker looks for work for a while, which holds nobody up.
        return "parallel" if "rayon" in stack and "main" not in stack else "start and end"
    return "writing" if part == "hand-over" and "write" in stack else part


def shares(folder: Path) -> None:
    race.print_row(["search", *COLUMNS, "16 cores", "64 cores"])
    race.print_row(["---", *["--:"] * (len(COLUMNS) + 2)])
    for name, flags in PROFILED.items():
        parts: Counter[str] = Counter()
        while parts.total() < 4000:
            record = f"perf record -q -F 2000 --call-graph dwarf,32768 -m 32M -o {folder}/samples"
            timed(f"{record} {GREP} {flags}")
            script = ["perf", "script", "--no-inline", "-F", "ip,sym", "-i", f"{folder}/samples"]
            stacks = subprocess.check_output(script, text=True).split("\n\n")
            parts.update(part_of(stack) for stack in stacks if stack.strip())
        serial = 1 - parts["parallel"] / parts.total()
        cells = [f"{parts[column] / parts.total():.1%}" for column in COLUMNS]
        race.print_row([name, *cells, *(f"{1 / (serial + (1 - serial) / n):.0f}x" for n in (16, 64))])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        ratios(Path(scratch))
        print()
        shares(Path(scratch))
