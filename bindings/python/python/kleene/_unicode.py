"""What this Python knows of Unicode, for the native part."""

import re

# No later plane has a letter, a digit or a blank.
_PLANES = 4
_BLOCK = 256


def tables() -> tuple[list[list[tuple[str, str]]], list[tuple[int, int]]]:
    """The ranges of `\\d`, `\\s` and `\\w`, and each character with each of its other cases."""
    planes = (_plane(number) for number in range(_PLANES))
    text = b"".join(planes).decode("utf-32-le", "surrogatepass")
    runs = (re.findall(rf"\{letter}+", text) for letter in "dsw")
    return [[(run[0], run[-1]) for run in category] for category in runs], _cases(text)


def _plane(number: int) -> bytearray:
    """All its code points as UTF-32. This is ten times as fast as `chr`."""
    codes = bytearray(4 << 16)
    codes[0::4] = bytes(range(256)) * 256
    codes[1::4] = b"".join(bytes([high]) * 256 for high in range(256))
    codes[2::4] = bytes([number]) * (1 << 16)
    return codes


def _cases(text: str) -> list[tuple[int, int]]:
    # For `re`, two characters are alike if their lower cases have the same upper case.
    alike: dict[str, list[int]] = {}
    for block in (text[at : at + _BLOCK] for at in range(0, len(text), _BLOCK)):
        if not block.lower() == block == block.upper():
            for character in block:
                alike.setdefault(character.lower()[0].upper(), []).append(ord(character))
    return [(one, other) for codes in alike.values() for one in codes for other in codes if one != other]
