"""Patterns, with `re` as the judge."""

import array
import ctypes
import mmap
import pickle
import random
import re
import subprocess
import sys
import threading
import weakref

import kleene
import pytest

ATOMS = r"a a b é ☃ I ½ . \n \w \W \s \d [ab] [^a] [\db] (?i:k) [\udc80-\udcff] [^\udc81] \U00040081".split()
LOOKS = ["^", "$", "$", r"\b", r"\b", r"\B", r"\A", r"\Z", ""]
LETTERS = "aaabbé☃ıKK1 \n½\u0301\x1c"
DIRTY = "ab \n\udc80\udc81\ud800\U00040081\U00040881"


def random_pattern(rng, depth=0):
    kind = rng.randrange(10 if depth < 3 else 2)
    if kind == 9:
        # `re` keeps the groups of some rounds that have failed, so these have none.
        body = random_pattern(rng, depth + 1)
        return f"(?:{re.sub(r'[(](?![?])', '(?:', body)})" + rng.choice(["*", "+", "?", "*?", "+?", "{2,}"])
    if kind == 8:
        opener = rng.choice(["?=", "?!", "?>", "?<=", "?<!"])
        behind = f"({rng.choice(ATOMS)}){rng.choice(['', 'a', '.'])}"
        return f"({opener}{behind if '<' in opener else random_pattern(rng, depth + 1)})"
    if kind < 2:
        return rng.choice(ATOMS if rng.randrange(4) else LOOKS)
    if kind < 5:
        return random_pattern(rng, depth + 1) + random_pattern(rng, depth + 1)
    if kind == 5:
        return f"({random_pattern(rng, depth + 1)}|{random_pattern(rng, depth + 1)})"
    body = f"{rng.choice(['(', '(?:'])}{rng.choice(ATOMS)}{random_pattern(rng, depth + 1)})"
    return body + rng.choice(["*", "+", "?", "*?", "??", "{2}", "{0,2}?", "?+"])


def results(pattern, text, pos, endpos):
    def show(found):
        return found and (found.regs, found.groups(), found.pos, found.endpos, found.lastindex)

    template = r"<\g<0>\n>" if isinstance(text, str) else rb"<\g<0>\n>"
    once = [show(method(text, pos, endpos)) for method in (pattern.search, pattern.match, pattern.fullmatch)]
    listed = [show(found) for found in pattern.finditer(text, pos, endpos)]
    return once, listed, pattern.findall(text), pattern.split(text, 3), pattern.subn(template, text)


@pytest.mark.parametrize("seed", range(10))
def test_random_patterns_agree_with_re(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(300):
        pattern, flags = random_pattern(rng), rng.choice([0, 0, re.I, re.M, re.S, re.A, re.A | re.I])
        texts = [
            "".join(rng.choices(letters, k=rng.choice([0, 1, 3, 8, 18]))) + rng.choice(["", "\n"])
            for letters in (LETTERS, LETTERS, "aabK1 \n\x1c", DIRTY)
        ]
        if rng.randrange(3) == 0 and "\\u" not in pattern.lower():
            pattern, texts = pattern.encode(), [text.encode(errors="surrogatepass") for text in texts]
        ours, theirs = kleene.compile(pattern, flags), re.compile(pattern, flags)
        for text in texts:
            pos, endpos = rng.choice([(0, 999), (0, 999), (-1, 5), (2, 7)])
            got = results(ours, text, pos, endpos)
            assert got == results(theirs, text, pos, endpos), (pattern, flags, text, pos, endpos)
            compared += 1
    assert compared > 1000


def test_a_match_has_what_res_has():
    pattern, text = r"(?x) (?P<key> \w+ ) = ( (?P<digit> \d ) | x )? (y)?  # a comment", "é zoë=7"
    ours, theirs = kleene.compile(pattern).search(text), re.search(pattern, text)
    for name in ("lastindex", "lastgroup", "string", "regs"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert (ours.groupdict("-"), ours.group(0, "key", 4), ours["digit"]) == (
        theirs.groupdict("-"),
        theirs.group(0, "key", 4),
        "7",
    )
    template = r"\1\g<digit>\4\g<2>0\101\0\\\."
    assert ours.expand(template) == theirs.expand(template)
    assert (ours.re.groups, ours.re.flags, ours.re.groupindex) == (4, theirs.re.flags, theirs.re.groupindex)
    assert kleene.compile("a").sub(lambda found: str(found.start()), "éaa", 1) == "é1a"
    with pytest.raises(IndexError):
        ours.group(5)
    for bad in (r"\5", r"\q", "\\"):
        with pytest.raises(re.error):
            ours.expand(bad)


def test_buffers_are_searched_in_place():
    pattern, shared = kleene.compile(b"b(.)"), mmap.mmap(-1, 3)
    shared.write(b"abc")
    for buffer in (bytearray(b"abc"), memoryview(b"abc"), array.array("b", b"abc"), shared):
        assert (pattern.findall(buffer), pattern.sub(b"", buffer), pattern.search(buffer)[0]) == (
            [b"c"],
            b"a",
            b"bc",
        )
    with pytest.raises(TypeError):
        pattern.search("abc")
    with pytest.raises(TypeError):
        kleene.compile("a").search(b"a")


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        (r"(a)\1", "back-reference"),
        ("(a)(?(1)b)", "conditional"),
    ],
)
def test_what_is_not_regular_is_named(pattern, name):
    with pytest.raises(kleene.Unsupported, match=name):
        kleene.compile(pattern)


def test_bad_patterns_raise_res_error():
    for pattern in ("(", "((a{1000}){1000}){1000}"):
        with pytest.raises(kleene.error):
            kleene.compile(pattern)


def test_sets_and_pickles():
    patterns = pickle.loads(pickle.dumps(kleene.compile_set(["a+$", "^b", "(c|$)d", "É"], kleene.I)))
    assert (patterns.matches("béa\n"), patterns.matches("cd"), len(patterns)) == ([0, 1, 3], [2], 4)
    pattern = kleene.compile("(?P<x>a)", kleene.I)
    assert pickle.loads(pickle.dumps(pattern)) == pattern


def test_time_is_linear():
    assert kleene.compile("(a+)+b").search("a" * 1_000_000) is None
    assert len(kleene.compile("é").findall("é" * 300_000)) == 300_000


def test_other_threads_run_during_a_search():
    text, ticks, done = "ab" * 1_000_000, [], threading.Event()
    pattern = kleene.compile("(a|b)*a(a|b){20}(c|$)")
    thread = threading.Thread(target=lambda: (done.wait(), ticks.append(1)))
    thread.start()
    interval = sys.getswitchinterval()
    # With this interval, only a call that gives up the GIL lets the thread go on.
    sys.setswitchinterval(1000)
    try:
        done.set()
        for _ in range(1000):
            if not ticks:
                pattern.search(text)
        assert ticks
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.parametrize(
    "call",
    [
        "kleene.compile(rb'(?s)[\\0-\\x7f].{200}[\\0-\\x7f].{200}[ab]{9}|[\\0-\\x7f].{300}\\Z.').search(noise)",
        "next(kleene.search_file('never', '/dev/stdin'))",
    ],
)
def test_ctrl_c_interrupts(call):
    script = (
        "import kleene, os, signal, threading\nnoise = os.urandom(1 << 20) * 300\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()\n"
        f"try:\n    {call}\nexcept KeyboardInterrupt:\n    print('interrupted')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdout.readline() == b"interrupted\n"


def test_errors_name_what_is_wrong():
    with pytest.raises(TypeError, match="got 'NoneType'"):
        kleene.compile("a").search(None)
    with pytest.raises(re.error, match="at index 1"):
        kleene.compile_set(["a", "("])


@pytest.mark.parametrize("letters", ["ab  \n", "aб  \n😀", DIRTY])
def test_long_subjects_agree_with_re(letters):
    rng = random.Random(1)
    text = "".join(rng.choices(letters, k=40_000)) + "x" * 3000 + "y\n"
    for pattern in (r"(\w+) (?=\S)", r"\b|a", r"\s*", r"(?<=a )(\S)", r"x+y$", r"\S+$|b", r"a.*?(x|\n)"):
        ours, theirs = kleene.compile(pattern), re.compile(pattern)
        assert results(ours, text, 777, 41_000) == results(theirs, text, 777, 41_000), pattern
        for pos, endpos in (sorted(rng.choices(range(len(text) + 9), k=2)) for _ in range(40)):
            for method in ("search", "match"):
                found = [getattr(it, method)(text, pos, endpos) for it in (ours, theirs)]
                assert len({it and (it.regs, it[0]) for it in found}) == 1, (pattern, pos, endpos)


@pytest.mark.parametrize("letter", ["é", "\udce9"])
def test_a_loop_over_pos_is_linear(letter):
    """Quadratic, this would take hours."""
    text, word = f"ab{letter} " * 400_000, kleene.compile(r"(?<!x)([^ ]+) ")
    at = count = 0
    while found := (word.match if count % 2 else word.search)(text, at):
        at, count = found.end(1) + 1, count + 1
    assert count == 400_000


def test_far_groups_are_listed_in_linear_time():
    text = "éb cd\n" * 400_000 + "ßx!"
    spans = {found.span(1) for found in kleene.finditer("(?s)b(?=.*(x))", text)}
    assert spans == {(len(text) - 2, len(text) - 1)}


def test_a_subject_is_let_go():
    class Text(str):
        pass

    text = Text("\udc80" * 1000)
    alive = weakref.ref(text)
    assert kleene.compile(".").match(text, 900).span() == (900, 901)
    del text
    kleene.search("a", "\udc80" * 10**6)
    assert alive() is None


def test_classes_and_cases_are_those_of_this_python():
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    for pattern in (
        r"\w+",
        r"\d+",
        r"\s+",
        r"\b",
        r"(?i)[\u0100-\u2200]+",
        r"(?i)[^a-z]+",
        r"[\ud900-\U00040100]+",
        r"[^\0-\ud7ff\ue000-\uffff]+",
    ):
        spans = [[found.span() for found in it.finditer(pattern, everything)] for it in (kleene, re)]
        assert spans[0] == spans[1], pattern
    cased = "".join(letter for letter in everything if letter.lower() != letter.upper())
    for letter in cased:
        assert kleene.findall(letter, cased, re.I) == re.findall(letter, cased, re.I), ascii(letter)


def test_lastindex_is_of_the_last_round():
    for pattern, text in [
        (r"(?:(-?)\d|([a-z]))+", "a1"),
        (r"(?:(\s*),|(\w+))*", "a,"),
        (r"(?:(?=(ab))(a))+", "ab"),
        (r"((?=(a)))*", "a"),
        (r"(a(b?))+", "aa"),
    ]:
        assert kleene.match(pattern, text).lastindex == re.match(pattern, text).lastindex, pattern


def test_a_buffer_may_change_between_matches():
    text = bytearray(b"a1 a2 a3")
    found = kleene.finditer(rb"a(\d)", text)
    next(found)
    text[3:5] = b"zz"
    assert [it[1] for it in found] == [b"3"]

    def change(match):
        text[6:] = b"yy"
        return match[1]

    assert kleene.sub(rb"a(\d)", change, text) == b"1 zz yy"


def test_buffers_without_strides_are_searched():
    assert kleene.findall(b"a", ctypes.create_string_buffer(b"ab")) == [b"a"]
    assert kleene.findall(b"a", ctypes.c_int(97)) == [b"a"]


def test_threads_can_share_one_iterator():
    found, starts = kleene.finditer(r"\w+", "ab " * 90_000), []
    threads = [threading.Thread(target=lambda: starts.extend([it.start() for it in found])) for _ in range(3)]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert sorted(starts) == list(range(0, 270_000, 3))


@pytest.mark.parametrize("line", ["ab1", "abé1", b"ab1"])
def test_a_line_is_searched_like_any_subject(line):
    class Other(type(line)):
        pass

    def text(it):
        return it if isinstance(line, str) else it.encode()

    for pattern in map(text, ["ab", "b", "(b)(x)?", "absent"]):
        ours, theirs = kleene.compile(pattern), re.compile(pattern)
        for method in "search", "match", "fullmatch":
            for bounds in (), (-3,), (1,), (99,), (0, 2), (1, 99):
                found = [getattr(it, method)(line, *bounds) for it in (ours, theirs)]
                mine, other = (it and (it.regs, it.pos, it.endpos) for it in found)
                assert mine == other, (pattern, method, bounds)
        assert ours.sub(text("X"), line) == theirs.sub(text("X"), line)
        assert type(ours.sub(text("X"), Other(line))) is type(line)
        with pytest.raises(re.error):
            ours.sub(text(r"\9"), line)
