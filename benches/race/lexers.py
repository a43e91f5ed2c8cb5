"""Time kleene's three kinds of lexer beside flex and logos, counting the tokens of C in code.txt.

    python3 benches/race/lexers.py        needs: apt-get install flex

The C scanners and `kleene tokenize` are timed as whole processes. The two Rust lexers are timed
while they lex a file that is already in memory. All must give the same counts. A second table
has the Rust lexers on other formats.
"""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import corpus
import race

RUNS = 5
CRATE = race.ROOT / "benches/lexers"
RULES = CRATE / "c-tokens.l"
TARGET = race.ROOT / "target/lexers"
CODE = corpus.HOME / "code.txt"
Command = list[str | Path]


def build(folder: Path) -> dict[str, Command]:
    """Each lexer's command."""
    generators: dict[str, Command] = {"flex": ["flex", "-Cf"], "kleene": [race.KLEENE, "lex"]}
    for name, generator in generators.items():
        subprocess.run([*generator, f"-o{folder}/{name}.c", RULES], check=True)
        subprocess.run(["gcc", "-O2", "-o", folder / name, f"{folder}/{name}.c"], check=True)
    subprocess.run(["cargo", "build", "--release", "--quiet", "--target-dir", TARGET], cwd=CRATE, check=True)
    tokenize: Command = [race.KLEENE, "tokenize", "--count", RULES, CODE]
    return {
        "flex -Cf": [folder / "flex"],
        "tokenize --count": tokenize,
        "tokenize --count --threads=1": [*tokenize, "--threads=1"],
        "generated C": [folder / "kleene"],
        "logos": [TARGET / "release/lexers", "logos", CODE],
        "generated Rust": [TARGET / "release/lexers", "kleene", CODE],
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
        rounds = [{name: run(command) for name, command in lexers.items()} for _ in range(RUNS)]
    if len({counts for results in rounds for _, counts in results.values()}) > 1:
        raise SystemExit("the lexers give different counts")
    seconds = {name: statistics.median(results[name][0] for results in rounds) for name in lexers}
    race.print_row(["lexer", "MB/s", "ratio to flex -Cf"])
    race.print_row(["---", "--:", "--:"])
    for name, took in seconds.items():
        speed = CODE.stat().st_size / 1e6 / took
        race.print_row([name, f"{speed:.0f}", f"{seconds['flex -Cf'] / took:.2f}"])
    print(flush=True)
    subprocess.run([TARGET / "release/formats"], check=True)


if __name__ == "__main__":
    main()
