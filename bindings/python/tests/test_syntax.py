"""Reading patterns and templates, and the functions of the module, with `re` as the judge."""

import copy
import pickle
import random
import re
import warnings

import kleene
import pytest

PIECES = (
    r"a b é 0 1 7 8 , - ] [ [^ ( ( ) ) ) | * + ? { } {1} {,2} {2,1} ^ $ . # \\ \d \W \b \Z \z \x4 \x41 "
    r"\0 \101 \777 \q \- \N{DASH} \N{HYPHEN-MINUS} (?: (?i) (?x) (?a) (?u: (?L) (?-i: (?s-m: (?x: (?# (?= "
    r"\u00e9 (?<= (?<! (?> (?P<n> (?P<1> (?P<é> (?P (? -- && \ "
).split() + [" ", "\n"]
TEMPLATE_PIECES = (
    r"a é \ \\ \1 \2 \3 0 7 8 \0 \g \g<0> \g<n> \g<x> \g<01> \g<-1> \g<+1> \g< > \n \q \- \400".split()
)


def outcome(call, *arguments):
    """What a call gives or raises, and what it warns of."""
    kleene.purge()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(*arguments)
        except (re.error, ValueError, IndexError, OverflowError) as error:
            return type(error), str(error)
    return result, {(str(it.message), it.filename) for it in caught}


def test_any_text_is_read_as_re_reads_it():
    def use(module, pattern, text):
        compiled = module.compile(pattern)
        return compiled.flags, compiled.groups, dict(compiled.groupindex), compiled.sub(text[:1], text)

    rng, valid = random.Random(1), 0
    for _ in range(30_000):
        pattern, text = "".join(rng.choices(PIECES, k=rng.randrange(1, 7))), "=aAb é-]{1},0 #\n\\\0"
        if rng.randrange(4) == 0:
            pattern, text = pattern.encode("latin-1"), text.encode("latin-1")
        ours, theirs = outcome(use, kleene, pattern, text), outcome(use, re, pattern, text)
        valid += isinstance(theirs[0], tuple)
        assert ours == theirs or "LOCALE" in ours[1] or "back-reference" in ours[1], pattern
    assert valid > 3000


def test_any_template_is_read_as_re_reads_it():
    rng = random.Random(1)
    for _ in range(5000):
        arguments = ["(?P<n>a)(b)?", "".join(rng.choices(TEMPLATE_PIECES, k=rng.randrange(4))), "éa ab"]
        if rng.randrange(4) == 0:
            arguments = [it.encode("latin-1") for it in arguments]
        assert outcome(kleene.sub, *arguments) == outcome(re.sub, *arguments), arguments


def test_all_that_re_exports_is_here():
    assert set(re.__all__) <= set(kleene.__all__)
    found = kleene.match("a", "a"), re.match("a", "a")
    for ours, theirs in (found, (found[0].re, found[1].re)):
        assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(ours))
        assert copy.deepcopy(ours) is ours
    assert kleene.Pattern[str].__origin__ is kleene.Pattern


def test_the_functions_pass_on_their_arguments():
    for module in (kleene, re):
        assert module.sub("A", "-", "aaa", count=2, flags=module.I) == "--a"
        assert module.subn("A", lambda found: None, "aba", flags=module.I) == ("b", 2)
        assert module.split("(A)|b", "1a2b3a", maxsplit=2, flags=module.I) == ["1", "a", "2", None, "3a"]
        assert module.findall("^.", "a\nb", module.M) == ["a", "b"]
        assert [it.span() for it in module.finditer("|a", "a")] == [(0, 0), (0, 1), (1, 1)]
        assert module.fullmatch("a|ab", "ab")[0] == "ab" and not module.match("b", "ab")
        lexer = module.Scanner([(r"\d+", lambda _, text: int(text)), (r"\w+", "word"), (" ", None)])
        assert lexer.scan("12 ab !") == ([12, "word"], "!")
        scanner = module.compile("|a").scanner("aa")
        assert [(scanner.match, scanner.search)[at % 2]().end() for at in range(5)] == [0, 1, 1, 2, 2]


def test_compile_takes_patterns():
    ours = kleene.compile(re.compile("a", re.I))
    assert ours == kleene.compile("a", kleene.I) and kleene.compile(ours) is ours
    assert repr(ours) == "kleene.compile('a', kleene.IGNORECASE)"
    with pytest.raises(ValueError, match="flags"):
        kleene.search(ours, "a", kleene.I)


def test_the_fallback_is_explicit():
    with pytest.raises(kleene.Unsupported, match="set_fallback"):
        kleene.search(r"(a)\1", "aa")
    kleene.set_fallback(True)
    try:
        assert kleene.search(r"(a)\1", "baa").span() == (1, 3)
        assert isinstance(kleene.compile("(a)b"), kleene.Pattern)
        with pytest.raises(kleene.Unsupported):
            kleene.count_lines(r"(a)\1", __file__)
    finally:
        kleene.set_fallback(False)


def test_pickles_of_format_1_load():
    pattern = pickle.loads(b"ckleene._pattern\nPattern\np0\n(V(?P<x>a)\np1\nI34\ntp2\nRp3\n.")
    patterns = pickle.loads(b"ckleene._pattern\nPatternSet\np0\n((Va\np1\nVb$\np2\ntp3\nI0\ntp4\nRp5\n.")
    assert (pattern.search("A")["x"], patterns.matches("b\n")) == ("A", [1])
