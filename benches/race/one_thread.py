"""Time kleene on one thread beside Hyperscan, and check that time and memory scale as they should.

    python3 benches/race/one_thread.py        needs: apt-get install libhyperscan-dev time

kleene is timed as a whole process, and Hyperscan only while it scans a file that is already mapped.
"""

import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import corpus
import race

RUNS = 3
# Hyperscan knows no lines, so the classes that hold a newline lose it.
WITHIN_LINES = {r"\s": r"[^\S\n]", "[^u-z]": r"[^u-z\n]"}


def timed(script: str) -> tuple[float, str]:
    start = time.perf_counter()
    out = subprocess.check_output(script, shell=True, cwd=corpus.HOME, text=True)
    return time.perf_counter() - start, out


def against_hyperscan(folder: Path) -> None:
    hyperscan = folder / "hyperscan"
    subprocess.run(["cc", "-O2", race.HERE / "hyperscan.c", "-lhs", "-o", hyperscan], check=True)
    race.print_row(["search", "Hyperscan GB/s", "kleene GB/s", "ratio"])
    race.print_row(["---", "--:", "--:", "--:"])
    ratios = []
    for work in race.workloads():
        if work.kind != "automaton" or "russian.txt" in work.args:
            continue
        _, pattern, file = work.args
        adapted = pattern
        for whole, within in WITHIN_LINES.items():
            adapted = adapted.replace(whole, within)
        theirs, ours = [], []
        for _ in range(RUNS):
            count, scanning = timed(shlex.join([str(hyperscan), adapted, file]))[1].split()
            seconds, out = timed(shlex.join([str(race.KLEENE), "grep", "--threads=1", *work.args]))
            # Hyperscan counts bytes where kleene counts characters, which a few lines show.
            if abs(int(out) - int(count)) > int(out) / 100:
                raise SystemExit(f"{work.name}: Hyperscan counts {count}, and kleene {out}")
            theirs.append(float(scanning))
            ours.append(seconds)
        size = (corpus.HOME / file).stat().st_size / 1e9
        speeds = [size / statistics.median(times) for times in (theirs, ours)]
        ratios.append(speeds[1] / speeds[0])
        race.print_row([work.name, *(f"{value:.2f}" for value in [*speeds, ratios[-1]])])
    race.print_row(["geometric mean", "", "", f"{race.mean(ratios):.2f}"])


def scaling(folder: Path) -> None:
    grep = shlex.join([str(race.KLEENE), "grep"])
    timed(f"head -c {(corpus.HOME / 'log.txt').stat().st_size // 10} log.txt >{folder}/tenth")
    (folder / "capitals").write_text("A" * 2_000_000 + "\n")
    (folder / "fewer").write_text("A" * 200_000 + "\n")
    for flags, small, large in [
        ("-c '[0-9a-f]{32}'", folder / "tenth", "log.txt"),
        ("-n .", folder / "tenth", "log.txt"),
        ("-o '.*[^A-Z]|[A-Z]'", folder / "fewer", folder / "capitals"),
    ]:
        pairs = [[timed(f"{grep} {flags} {f} >/dev/null")[0] for f in (small, large)] for _ in range(RUNS)]
        short, long = (statistics.median(times) for times in zip(*pairs, strict=True))
        print(f"{flags}: {long:.3f} s, which is {long / short:.1f} times a tenth of the input")
    slow_reader = "(sleep 2; cat >/dev/null)"
    for name, feed, file in [("a file", "", "log.txt"), ("a pipe", "cat log.txt |", "")]:
        timed(f"{feed} /usr/bin/time -f %M -o {folder}/peak {grep} -n . {file} | {slow_reader}")
        print(f"-n . from {name} into a slow reader: peak {int((folder / 'peak').read_text()) / 1024:.0f} MB")


if __name__ == "__main__":
    race.prepare()
    with tempfile.TemporaryDirectory() as scratch:
        against_hyperscan(Path(scratch))
        print()
        scaling(Path(scratch))
