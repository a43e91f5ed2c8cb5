#!/usr/bin/env python3
"""Check that imports point one way: up the list of layers, and never in a circle of files.

A file imports another if it names one of its items, in a `use` or in a path. A `pub use` only
passes a name on, so it is followed to the file that defines the item.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
LAYERS = (
    "syntax nfa dfa kernel prefilter plan engine input parallel search api lex theory grammar lang"
).split()
Name = tuple[str, ...]

NOT_CODE = re.compile(r"""//[^\n]*|r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.S)
USE = re.compile(r"^\s*(pub(?:\([\w ]+\))? )?use ([^;]+);", re.M)
MODULE = re.compile(r'^(?:#\[path = "([^"]+)"\]\n)?(?:pub(?:\(\w+\))? )?mod (\w+);', re.M)
INLINE_MODULE = re.compile(r"^(?:pub(?:\(\w+\))? )?mod \w+ \{$.*?^\}$", re.M | re.S)


def leaves(tree: str) -> Iterator[Name]:
    """The paths that a tree such as `a::{b, c::{self, d}}` stands for."""
    path: list[str] = []
    depths: list[int] = []
    for token in [*re.findall(r"[\w*]+|[{},]", re.sub(r"\s+as\s+\w+", "", tree)), ","]:
        if token == "{":
            depths.append(len(path))
        elif token in ",}":
            depth = depths[-1] if depths else 0
            if len(path) > depth:
                yield tuple(path[:-1] if path[-1] == "self" else path)
            if token == "}":
                depths.pop()
                depth = depths[-1] if depths else 0
            del path[depth:]
        else:
            path.append(token)


class Crate:
    def __init__(self, root: Path) -> None:
        self.files: dict[Name, Path] = {}
        self.passed_on: dict[Name, Name] = {}
        self.imports: list[tuple[Path, Name]] = []
        self.read((), root)

    def read(self, module: Name, file: Path) -> None:
        self.files[module] = file
        text = file.read_text()
        children = MODULE.findall(text)
        folder = file.parent if file.stem in ("lib", "main", "mod") else file.with_suffix("")
        for path, child in children:
            places = [file.parent / path] if path else [folder / f"{child}.rs", folder / child / "mod.rs"]
            self.read((*module, child), next(place for place in places if place.exists()).resolve())

        def absolute(path: Name) -> Name | None:
            if path[0] == "crate":
                return path[1:]
            if path[0] == "super":
                steps = path.count("super")
                return module[:-steps] + path[steps:]
            if path[0] == "self":
                return module + path[1:]
            return module + path if (*module, path[0]) in self.files else None

        # Inside `mod name { ... }`, the first `super` is the file itself.
        code = INLINE_MODULE.sub(
            lambda inner: re.sub(r"(?<!::)super::", "", inner[0]), NOT_CODE.sub("", text)
        )
        for is_public, tree in USE.findall(code):
            for name in filter(None, map(absolute, leaves(tree))):
                self.passed_on[(*module, name[-1])] = name
                if not is_public:
                    self.imports.append((file, name))
        # A macro's `$crate::` is resolved where the macro is used.
        for path in re.findall(r"(?<![\w:$])\w+(?:::\w+)+", USE.sub("", code)):
            if target := absolute(tuple(path.split("::"))):
                self.imports.append((file, target))

    def definer(self, name: Name) -> Path:
        known = max(length for length in range(len(name) + 1) if name[:length] in self.files)
        origin = self.passed_on.get(name[: known + 1], name[: known + 1])
        if origin == name[: known + 1]:
            return self.files[name[:known]]
        return self.definer(origin + name[known + 1 :])

    def graph(self) -> dict[str, set[str]]:
        graph: dict[str, set[str]] = {}
        for file, name in self.imports:
            if (target := self.definer(name)) != file:
                graph.setdefault(str(file.relative_to(SOURCE)), set()).add(str(target.relative_to(SOURCE)))
        return graph


def circles(graph: dict[str, set[str]]) -> Iterator[str]:
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            graph[circle[0]].remove(circle[1])
            yield "a circle: " + " -> ".join(circle)


def downward(graph: dict[str, set[str]]) -> Iterator[str]:
    rank = {layer: number for number, layer in enumerate([*LAYERS, "lib.rs"])}
    for file, targets in graph.items():
        own = Path(file).parts[0]
        if own not in rank:
            yield f"{file} is in no layer"
            continue
        for target in sorted(targets):
            if rank.get(Path(target).parts[0], 0) > rank[own]:
                yield f"{file} imports {target}, which is further down the list"


def main() -> int:
    library, binary = (Crate(SOURCE / root).graph() for root in ("lib.rs", "bin/kleene/main.rs"))
    faults = [*downward(library), *circles(library), *circles(binary)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
