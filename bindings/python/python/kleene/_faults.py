"""The exceptions and warnings about patterns."""

import re
from typing import Any


class Unsupported(re.error):
    """A pattern that `re` takes, but that no automaton within the limits can run."""

    __module__ = "kleene"


def ask_re(pattern: Any, flags: int, template: Any) -> None:
    """Has `re` read a pattern and perhaps a template, so that it raises or warns in its own words."""
    compiled = re.compile(pattern, flags)
    if template is not None:
        compiled.sub(template if isinstance(template, str) else bytes(template), pattern[:0])
