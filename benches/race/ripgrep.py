"""Time `kleene rg` beside ripgrep, with the same arguments: on a tree, and across lines.

    python3 benches/race/ripgrep.py
"""

import statistics

import race
from many_cores import timed

RUNS = 21
SEARCHES = [
    r"'kfree_rcu\(' tree",
    "-S --vimgrep kmalloc tree",
    "--files tree",
    r"-U 'goto out;\n\s*\}' tree",
    r"-U -c '\)\n\{\n\s+return 0;' code.txt",
    r"-U -c 'ERROR.*\n.*ERROR' log.txt",
    r"-U --json 'lock\(.*\n.*unlock' code.txt",
    r"-U -c '(?s)/\*.*?\*/' code.txt",
    r"-U -c '(?s)struct.*?absent_word' code.txt",
    r"-UP -c '(?<=\n\n)static int \w+' code.txt",
]

if __name__ == "__main__":
    race.print_row(["search", "kleene s", "ripgrep s", "ratio"])
    race.print_row(["---", "--:", "--:", "--:"])
    for search in SEARCHES:
        pairs = [(timed(f"{race.KLEENE} rg {search}"), timed(f"rg {search}")) for _ in range(RUNS)]
        ours, theirs = (statistics.median(pair[tool] for pair in pairs) for tool in (0, 1))
        race.print_row([f"`{search}`", f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.2f}"])
