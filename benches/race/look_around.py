"""Time patterns with look-around beside `rg -P`, which is PCRE2 with its JIT, on one thread each.

python3 benches/race/look_around.py
"""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import corpus
import race

RUNS = 3
SIZE = 50_000_000
SEARCHES = [
    ("log.txt", "-c", r"(?<![0-9])[0-9]{3}(?![0-9])"),
    ("log.txt", "-o", r"(?<=took=)[0-9]+"),
    ("log.txt", "-o", r"took=\K[0-9]+"),
    ("log.txt", "-c", r"^(?=.*ERROR)(?=.*took=1)"),
    ("log.txt", "-c", r"^(?:(?!INFO).)*$"),
    ("code.txt", "-c", r"\bif(?! \()"),
    ("code.txt", "-o", r"\w+(?=\s*\()"),
    ("code.txt", "-o", r'"(?:[^"\\]++|\\.)*+"'),
    ("code.txt", "-c", r"^(?=.*[A-Z])(?=.*[0-9]).{8,}$"),
    ("prose.txt", "-o", r"\b\w+(?<!ing)\b"),
    ("russian.txt", "-o", r"(?<=не )\p{L}+"),
    ("russian.txt", "-o", r"\p{L}+(?<!ть)(?= )"),
]


def timed(command: list[str], output: Path) -> float:
    with output.open("wb") as file:
        start = time.perf_counter()
        subprocess.run(command, stdout=file, check=True)
        return time.perf_counter() - start


def compare(folder: Path, file: str, flag: str, pattern: str) -> float:
    part, outputs = folder / file, [folder / "ours", folder / "theirs"]
    if not part.exists():
        with (corpus.HOME / file).open("rb") as whole:
            part.write_bytes(whole.read(SIZE) + whole.readline())
    # Without the flag, ripgrep's \w and \b would know more than ASCII.
    ascii_only = [] if file == "russian.txt" else ["--no-unicode"]
    tools = [[str(race.KLEENE), "grep", "--threads=1"], ["rg", "-j1", *ascii_only]]
    commands = [[*tool, "-P", flag, pattern, str(part)] for tool in tools]
    pairs = [[timed(*each) for each in zip(commands, outputs, strict=True)] for _ in range(RUNS)]
    if outputs[0].read_bytes() != outputs[1].read_bytes():
        raise SystemExit(f"{pattern}: the outputs differ")
    ours, theirs = (statistics.median(pair[tool] for pair in pairs) for tool in (0, 1))
    shown = pattern.replace("|", r"\|")
    race.print_row([f"`{flag} {shown}`", file, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.2f}"])
    return theirs / ours


def main() -> None:
    race.print_row(["search", "input", "kleene s", "ripgrep s", "ratio"])
    race.print_row(["---", "---", "--:", "--:", "--:"])
    with tempfile.TemporaryDirectory() as folder:
        ratios = [compare(Path(folder), *search) for search in SEARCHES]
    race.print_row(["geometric mean", "", "", "", f"{race.mean(ratios):.2f}"])


if __name__ == "__main__":
    main()
