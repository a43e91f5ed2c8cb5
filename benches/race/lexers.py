"""Time kleene's three kinds of lexer beside flex and logos, counting the tokens of C in code.txt.

    python3 benches/race/lexers.py        needs: apt-get install flex

The C scanners and `kleene tokenize` are timed as whole processes. The two Rust lexers are timed
while they lex a file that is already in memory. All must give the same counts.
"""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import corpus
import race

RUNS = 7
CRATE = race.ROOT / "benches/lexers"
RULES = CRATE / "c-tokens.l"
CODE = corpus.HOME / "code.txt"
Command = list[str | Path]


def build(folder: Path) -> dict[str, tuple[Command, str]]:
    """Each lexer's command, and the lexer that it is held against."""
    generators: dict[str, Command] = {"flex": ["flex", "-Cf"], "kleene": [race.KLEENE, "lex"]}
    for name, generator in generators.items():
        subprocess.run([*generator, f"-o{folder}/{name}.c", RULES], check=True)
        subprocess.run(["gcc", "-O2", "-o", folder / name, f"{folder}/{name}.c"], check=True)
    target = race.ROOT / "target/lexers"
    subprocess.run(["cargo", "build", "--release", "--quiet", "--target-dir", target], cwd=CRATE, check=True)
    tokenize: Command = [race.KLEENE, "tokenize", "--count", RULES, CODE]
    return {
        "flex -Cf": ([folder / "flex"], "flex -Cf"),
        "tokenize --count": (tokenize, "flex -Cf"),
        "tokenize --count --threads=1": ([*tokenize, "--threads=1"], "flex -Cf"),
        "generated C": ([folder / "kleene"], "flex -Cf"),
        "logos": ([target / "release/lexers", "logos", CODE], "logos"),
        "generated Rust": ([target / "release/lexers", "kleene", CODE], "logos"),
    }


def run(command: Command) -> tuple[float, bytes]:
    with CODE.open("rb") as code:
        start = time.perf_counter()
        done = subprocess.run(command, stdin=code, capture_output=True, check=True)
    return float(done.stderr or time.perf_counter() - start), done.stdout


def main() -> None:
    race.prepare()
    with tempfile.TemporaryDirectory() as folder:
        lexers = build(Path(folder))
        rounds = [{name: run(command) for name, (command, _) in lexers.items()} for _ in range(RUNS)]
    if len({counts for results in rounds for _, counts in results.values()}) > 1:
        raise SystemExit("the lexers give different counts")
    seconds = {name: statistics.median(results[name][0] for results in rounds) for name in lexers}
    race.print_row(["lexer", "MB/s", "ratio", "to"])
    race.print_row(["---", "--:", "--:", "---"])
    for name, (_, peer) in lexers.items():
        ratio = ["", ""] if name == peer else [f"{seconds[peer] / seconds[name]:.2f}", peer]
        race.print_row([name, f"{CODE.stat().st_size / 1e6 / seconds[name]:.0f}", *ratio])


if __name__ == "__main__":
    main()
