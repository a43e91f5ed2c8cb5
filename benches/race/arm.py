"""Hold a build for 64-bit ARM against the x86 one under qemu, and count its instructions.

    python3 benches/race/arm.py ARM-BINARY [NAME...]    needs: apt-get install qemu-user gcc-aarch64-linux-gnu

Each search of the race runs on the start of its input, and must print what the x86 build prints. The
instructions for a byte are those that one thread takes for a longer start, less those for a shorter one.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import corpus
import race

QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
COMPARED = 24 << 20
COUNTED = (1 << 20, 2 << 20)
KINDS = ("literal", "automaton", "many")
# qemu lists each block of code when it translates it, and names it each time that it runs.
COUNT = """
/^IN:/ { first = "" }
/^0x/ { if (first == "") { first = substr($1, 3); sub(/^0*/, "", first); size[first] = 0 } size[first]++ }
/^Trace/ { runs[$4]++ }
END {
    for (block in runs) {
        split(block, fields, "/"); sub(/^0*/, "", fields[2]); total += runs[block] * size[fields[2] ":"]
    }
    print total
}
"""


def shorten(folder: Path, size: int) -> Path:
    """A copy of the corpus with at most `size` bytes of each file, and a part of the tree."""
    folder.mkdir()
    for file in filter(Path.is_file, corpus.HOME.iterdir()):
        with file.open("rb") as whole:
            (folder / file.name).write_bytes(whole.read(size))
    (folder / "tree").symlink_to(corpus.HOME / "tree/kernel")
    return folder


def output(program: list[str], kernel: str, work: race.Workload, folder: Path) -> tuple[int, bytes]:
    piped = (folder / work.stdin).read_bytes() if work.stdin else b""
    env = {**os.environ, "KLEENE_KERNEL": kernel}
    ran = subprocess.run([*program, *work.args], cwd=folder, env=env, input=piped, stdout=subprocess.PIPE)
    return ran.returncode, ran.stdout


def instructions(binary: str, kernel: str, work: race.Workload, folder: Path) -> int:
    with subprocess.Popen(["awk", COUNT], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as counter:
        assert counter.stdin
        logging = ["-d", "in_asm,exec,nochain", "-D", f"/proc/{os.getpid()}/fd/{counter.stdin.fileno()}"]
        # The planner does not time chunks this small, so the log cannot sway it.
        search = [binary, "grep", "--threads=1", "--chunk-size=20K"]
        output([*QEMU, *logging, *search], kernel, work, folder)
        return int(counter.communicate()[0])


def compare(binary: str, folder: Path) -> None:
    for work in race.workloads():
        expected = output([str(race.KLEENE), "grep"], "", work, folder)
        if expected[0] > 1 or output([*QEMU, binary, "grep"], "neon", work, folder) != expected:
            sys.exit(f"{work.name}: the builds differ")
    print(f"All {len(race.workloads())} searches print the same.\n", flush=True)


def count(binary: str, short: Path, long: Path, names: list[str]) -> None:
    race.print_row(["search", "neon", "portable", "ratio"])
    race.print_row(["---", "--:", "--:", "--:"])
    ratios = []
    for work in race.workloads():
        if work.name in names or (not names and work.kind in KINDS):
            neon, portable = (
                (instructions(binary, kernel, work, long) - instructions(binary, kernel, work, short))
                / (COUNTED[1] - COUNTED[0])
                for kernel in ("neon", "portable")
            )
            ratios.append(portable / neon)
            race.print_row([work.name, f"{neon:.2f}", f"{portable:.2f}", f"{ratios[-1]:.1f}"])
    print(f"\nGeometric mean: {race.mean(ratios):.1f}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    arm = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        compare(arm, shorten(Path(scratch, "compared"), COMPARED))
        shorter, longer = (shorten(Path(scratch, str(size)), size) for size in COUNTED)
        count(arm, shorter, longer, sys.argv[2:])
