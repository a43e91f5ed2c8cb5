"""Time a set of rules beside Hyperscan, or see how kleene's time grows with their number.

    python3 benches/race/rule_sets.py PATTERNS TEXT...     needs: apt-get install libhyperscan-dev
    python3 benches/race/rule_sets.py --growth

PATTERNS has a rule on each line, which both must accept. Several pairs of files may follow each other.
kleene is timed as a whole process on one thread, and Hyperscan only while it scans.
"""

import argparse
import random
import subprocess
import tempfile
import time
from pathlib import Path

import corpus
import race

RUNS = 3
Outcome = tuple[float, int]


def outcomes(*command: str | Path) -> list[Outcome]:
    """The lines of a program that prints a count and its seconds on each."""
    lines = subprocess.check_output(command, cwd=race.ROOT, text=True).splitlines()
    return [(float(seconds), int(count)) for count, seconds in map(str.split, lines)]


def grep(*args: str | Path) -> Outcome:
    start = time.perf_counter()
    done = subprocess.run([race.KLEENE, "grep", "--threads=1", "-c", *args], capture_output=True, check=False)
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
    return time.perf_counter() - start, sum(int(line.split()[-1]) for line in done.stdout.splitlines())


def compare(patterns: Path, text: Path, folder: Path) -> list[float]:
    rules = folder / "rules"
    rules.write_text("".join(f"r{n} {rule}\n" for n, rule in enumerate(patterns.read_text().splitlines())))
    library = ["cargo", "bench", "--quiet", "--no-default-features", "--bench", "rule_set", "--"]
    any_rule, each_rule = outcomes(folder / "hyperscan", patterns, text)
    pairs = [
        (any_rule, min(grep("-f", patterns, text) for _ in range(RUNS))),
        (each_rule, min(grep("--rules", rules, text) for _ in range(RUNS))),
        (each_rule, min(outcomes(*library, patterns, text)[0] for _ in range(RUNS))),
    ]
    cells = [
        f"{theirs[0] / ours[0]:.2f}" + " (counts differ)" * (theirs[1] != ours[1]) for theirs, ours in pairs
    ]
    race.print_row([patterns.stem, *cells])
    return [theirs[0] / ours[0] for theirs, ours in pairs]


def growth(folder: Path) -> None:
    """The first 20 rules match some lines of the prose, and the others wake in vain."""
    rng, words, text = random.Random(1), corpus.english_words(), corpus.build("prose.txt")
    rules = [rf"\b{rng.choice(words)} \w+" for _ in range(20)]
    rules += [rf"\b{rng.choice(words)}\b.{{0,40}}{rng.choice(words)}=\d+" for _ in range(20_000)]
    race.print_row(["rules", "ready, s", "search, s", "lines"])
    race.print_row(["--:"] * 4)
    (folder / "line").write_text("one line\n")
    for count in (200, 2_000, 20_000):
        (folder / "patterns").write_text("\n".join(rules[:count]))
        ready, whole = (
            min(grep("-f", folder / "patterns", f) for _ in range(RUNS)) for f in (folder / "line", text)
        )
        race.print_row([f"{count:,}", f"{ready[0]:.3f}", f"{whole[0]:.2f}", f"{whole[1]:,}"])


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="PATTERNS TEXT")
    parser.add_argument("--growth", action="store_true")
    options = parser.parse_args()
    files = [path.resolve() for path in options.files]
    if len(files) % 2 or not (files or options.growth):
        parser.error("give pairs of files, or --growth")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=race.ROOT, check=True)
    if options.growth:
        growth(folder)
    if files:
        subprocess.run(
            ["cc", "-O2", race.HERE / "hyperscan_lines.c", "-lhs", "-o", folder / "hyperscan"], check=True
        )
        race.print_row(["set", "any rule", "which rules", "RegexSet::matches"])
        race.print_row(["---", "--:", "--:", "--:"])
        rows = [
            compare(patterns, text, folder) for patterns, text in zip(files[::2], files[1::2], strict=True)
        ]
        means = (race.mean(column) for column in zip(*rows, strict=True))
        race.print_row(["geometric mean", *(f"{mean:.2f}" for mean in means)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
