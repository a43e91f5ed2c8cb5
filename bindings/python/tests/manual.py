"""The Python examples of the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[3]


def run_example(heading, monkeypatch, **names):
    section = (ROOT / "docs/embedding.md").read_text().partition(f"## {heading}\n")[2]
    monkeypatch.chdir(ROOT)
    exec(re.search(r"(?s)```python\n(.*?)```", section)[1], names)
