//! The same calls on both crates give the same answers.

use fastrand::Rng;

use crate::random;

const TEMPLATES: [&str; 5] = ["-", "<$0|$1>", "${2}x$2x", "$$1${", "é$name$"];

/// Everything that the calls which both crates have say about a text.
macro_rules! answers {
    ($regex:expr, $text:expr, $start:expr, $template:expr) => {{
        let (regex, text, start, template) = (&$regex, $text, $start, $template);
        let mut locations = regex.capture_locations();
        let read = regex
            .captures_read_at(&mut locations, text, start)
            .map(|_| (0..locations.len()).map(|n| locations.get(n)).collect::<Vec<_>>());
        let groups = regex
            .captures_iter(text)
            .map(|c| c.iter().map(|m| m.map(|m| m.range())).collect::<Vec<_>>());
        [
            format!("is_match {} {}", regex.is_match(text), regex.is_match_at(text, start)),
            format!(
                "find {:?}",
                [regex.find(text), regex.find_at(text, start)].map(|m| m.map(|m| m.range()))
            ),
            format!("find_iter {:?}", regex.find_iter(text).map(|m| m.range()).collect::<Vec<_>>()),
            format!(
                "captures {:?}",
                regex
                    .captures(text)
                    .map(|c| c.iter().map(|m| m.map(|m| m.range())).collect::<Vec<_>>())
            ),
            format!("captures_read_at {read:?}"),
            format!("captures_iter {:?}", groups.collect::<Vec<_>>()),
            format!(
                "names {:?} {:?}",
                regex.capture_names().collect::<Vec<_>>(),
                regex.static_captures_len()
            ),
            format!(
                "split {:?} {:?}",
                regex.split(text).collect::<Vec<_>>(),
                regex.splitn(text, 3).collect::<Vec<_>>()
            ),
            format!(
                "replace {:?} {:?}",
                regex.replace(text, template),
                regex.replace_all(text, template)
            ),
        ]
    }};
}

#[test]
fn random_patterns_agree_in_both_flavors() {
    for seed in random::seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = match random::pattern(rng) {
            pattern if rng.bool() => format!("(?<name>{pattern})({})?", random::pattern(rng)),
            pattern => pattern,
        };
        macro_rules! both {
            ($($builder:ident)::+, $flags:expr) => {
                [$flags].map(|[i, m, s, r, u]| $($builder)::+::new(&pattern).size_limit(1 << 28).case_insensitive(i).multi_line(m).dot_matches_new_line(s).crlf(r).swap_greed(u).build().unwrap())
            };
        }
        let flags = [(); 5].map(|()| rng.u32(..6) == 0);
        let ([ours], [theirs]) =
            (both!(kleene::RegexBuilder, flags), both!(regex::RegexBuilder, flags));
        let ([our_bytes], [their_bytes]) =
            (both!(kleene::bytes::RegexBuilder, flags), both!(regex::bytes::RegexBuilder, flags));
        for len in [0, 4, 20, 90, if seed % 8 == 0 { 6000 } else { 1 }] {
            let (text, template) = (random::text(rng, len), random::pick(rng, &TEMPLATES));
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let case = format!("seed {seed}: {pattern:?} {flags:?} from {start} in {text:?}");
            let in_text = answers!(ours, &*text, start, template)
                .into_iter()
                .zip(answers!(theirs, &*text, start, template));
            let (text, template) = (text.as_bytes(), template.as_bytes());
            let in_bytes = answers!(our_bytes, text, start, template).into_iter().zip(answers!(
                their_bytes,
                text,
                start,
                template
            ));
            in_text.chain(in_bytes).for_each(|(ours, theirs)| assert_eq!(ours, theirs, "{case}"));
        }
    }
}

/// On a short text, a pattern's literals may settle the answer with no automaton.
#[test]
fn patterns_of_literals_agree() {
    for seed in random::seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = random::phrase(rng, 0);
        let (ours, theirs) =
            (kleene::Regex::new(&pattern).unwrap(), regex::Regex::new(&pattern).unwrap());
        for len in [8, 20, 40, 60, 90, 1500] {
            let text = random::text(rng, len);
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let case = format!("seed {seed}: {pattern:?} from {start} in {text:?}");
            let expected = answers!(theirs, &*text, start, "$0.");
            assert_eq!(answers!(ours, &*text, start, "$0."), expected, "{case}");
        }
    }
}

#[test]
fn one_of_several_literals_in_a_row_is_no_match() {
    let regex = kleene::Regex::new("foo(?:bar|baz)").unwrap();
    assert_eq!((regex.is_match("foo"), regex.find("xfoobar").unwrap().range()), (false, 1..7));
    assert!(!kleene::Regex::new("(?:abc|def)(?:gh|ij)").unwrap().is_match("abc"));
}

#[test]
fn bytes_that_are_not_utf8_agree() {
    for seed in random::seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = random::pattern(rng) + random::pick(rng, &["", "(?-u:.)", r"|(?-u:\xD0)\b"]);
        let (ours, theirs) = (
            kleene::bytes::Regex::new(&pattern).unwrap(),
            regex::bytes::Regex::new(&pattern).unwrap(),
        );
        for len in [5, 40, 900] {
            // Stray first bytes. The regex crate takes a stray last byte for the character before
            // it.
            let damaged = |_| {
                [
                    random::text(rng, 3).as_bytes(),
                    random::pick(rng, &[&b""[..], b"\xFF", b"\xD0", b"\xE2\x98"]),
                ]
                .concat()
            };
            let text: Vec<u8> = (0..len).flat_map(damaged).collect();
            let start = text.len() / 2;
            let pairs = answers!(ours, &text[..], start, b"$1").into_iter().zip(answers!(
                theirs,
                &text[..],
                start,
                b"$1"
            ));
            pairs.for_each(|(ours, theirs)| {
                assert_eq!(ours, theirs, "seed {seed}: {pattern:?} on {}", text.escape_ascii())
            });
        }
    }
}

#[test]
fn a_stray_last_byte_is_no_part_of_a_word() {
    let regex = kleene::bytes::Regex::new(r"\bb").unwrap();
    assert!(regex.is_match(b"a\x80b"));
}

/// Skips begin only once a regex has been used for a while, and hops only in a long text.
#[test]
fn a_well_used_regex_agrees_on_sparse_texts() {
    for seed in random::seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let middle = random::pick(rng, &["", "", "abc", "=", "é"]);
        let pattern = format!("({}){middle}({})", random::pattern(rng), random::pattern(rng));
        let theirs = regex::RegexBuilder::new(&pattern).size_limit(1 << 28).build().unwrap();
        // The smallest cache leaves groups to the NFA.
        let limit = random::pick(rng, &[0, 20_000, 1 << 24, 1 << 24]);
        let ours = kleene::RegexBuilder::new(&pattern).dfa_size_limit(limit).build().unwrap();
        for longest in [3, 40, 40, if limit > 0 { 1500 } else { 40 }, 40] {
            let mut piece = |_| {
                let run = random::pick(rng, &["-", "a", " ", "é"]).repeat(rng.usize(..longest));
                run + &random::text(rng, 3) + middle + &random::text(rng, 3)
            };
            let text: String = (0..6).map(&mut piece).collect();
            assert_eq!(
                answers!(ours, &*text, 0, "$2"),
                answers!(theirs, &*text, 0, "$2"),
                "seed {seed}: {pattern:?} in {text:?}"
            );
        }
    }
}

#[test]
fn another_line_terminator_agrees() {
    for (pattern, byte) in
        [("(?m)^(.+)$", 0), (r"(?m)\b.*$", b'\r'), ("(?m)^.|$", b'a'), ("(?m-u)^.$", 0xFF)]
    {
        let ours = kleene::bytes::RegexBuilder::new(pattern).line_terminator(byte).build().unwrap();
        let theirs =
            regex::bytes::RegexBuilder::new(pattern).line_terminator(byte).build().unwrap();
        let text = &b"a\nb\0c\rda\xFFe\xFF\n\xFF".repeat(300)[..];
        assert_eq!(answers!(ours, text, 1, &b"$1"[..]), answers!(theirs, text, 1, &b"$1"[..]));
    }
    assert!(kleene::RegexBuilder::new(r"(?m)^\b").line_terminator(b'a').build().is_err());
}

#[test]
fn a_pattern_may_be_as_long_as_a_dictionary() {
    let words: Vec<_> = (0..60_000).map(|number| format!("w{number}words")).collect();
    let regex = kleene::Regex::new(&words.join("|")).unwrap();
    assert_eq!(regex.find("a w59999words").map(|found| found.start()), Some(2));
}

/// Long enough for a minimal table, and for matches that cross the edges of blocks.
#[test]
fn large_texts_agree() {
    let text = random::text(&mut Rng::with_seed(3), 600_000);
    for pattern in [
        "abba",
        r"\w+",
        "[ab]+c|1",
        r"\b\w{7,}\b",
        "(?s).{0,9}☃☃.{0,9}",
        "[^S]*SS",
        "(?i)kk+",
        r"(?m)^a.*b$",
        r"(a+)(\w*)b\z",
    ] {
        let (ours, theirs) =
            (kleene::Regex::new(pattern).unwrap(), regex::Regex::new(pattern).unwrap());
        assert!(
            ours.find_iter(&text).map(|m| m.range()).eq(theirs.find_iter(&text).map(|m| m.range())),
            "{pattern}"
        );
    }
}

/// The first choice fails, and the span is too long to backtrack in.
#[test]
fn groups_of_a_long_ambiguous_match() {
    let text = format!("{} 42 end", "x ".repeat(300_000));
    let captures = kleene::Regex::new(r"(.*) (\d+) (.*?)$").unwrap().captures(&text).unwrap();
    assert_eq!((captures[1].len(), &captures[2], &captures[3]), (600_000, "42", "end"));
}

#[test]
fn sets_agree_at_every_size() {
    for seed in random::seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let text = random::text(rng, 150);
        let letters: Vec<char> = text.chars().collect();
        let pattern = |rng: &mut Rng| match (rng.u32(..4), rng.usize(..140)) {
            (0, _) => random::pattern(rng),
            (kind, at) => format!(
                "{}{}(.?)",
                ["", "", "(?i)", "^"][kind as usize],
                String::from_iter(&letters[at..at + 5])
            ),
        };
        let patterns: Vec<String> =
            (0..random::pick(rng, &[0, 3, 40])).map(|_| pattern(rng)).collect();
        let (ours, each) = (
            kleene::RegexSet::new(&patterns).unwrap(),
            patterns.iter().map(|p| regex::Regex::new(p).unwrap()).collect::<Vec<_>>(),
        );
        for text in [&text, &text[..text.floor_char_boundary(40)], &text.to_uppercase(), ""] {
            let expected: Vec<usize> =
                (0..each.len()).filter(|&n| each[n].is_match(text)).collect();
            assert_eq!(
                (ours.matches(text).iter().collect::<Vec<_>>(), ours.is_match(text)),
                (expected.clone(), !expected.is_empty()),
                "seed {seed}"
            );
            let first = expected.into_iter().min_by_key(|&n| each[n].find(text).unwrap().start());
            let expected = first.map(|n| {
                (
                    n,
                    each[n]
                        .captures(text)
                        .unwrap()
                        .iter()
                        .map(|m| m.map(|m| m.range()))
                        .collect::<Vec<_>>(),
                )
            });
            for found in [ours.captures(text), ours.captures_iter(text).next()] {
                assert_eq!(
                    found.map(|(n, c)| (n, c.iter().map(|m| m.map(|m| m.range())).collect())),
                    expected,
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn faults_are_errors() {
    use kleene::{Error, Regex, RegexBuilder, Syntax};
    assert!(
        matches!(Regex::new(r"(?-u:\xFF)"), Err(Error::Syntax(_)))
            && kleene::bytes::Regex::new(r"(?-u:\xFF)").is_ok()
    );
    assert!(RegexBuilder::new("[^a]").syntax(Syntax::PosixBasic).unicode(false).build().is_err());
    assert_eq!(Regex::new("(a{9999}){99999}").unwrap_err(), Error::CompiledTooBig(256 << 20));
    let error = RegexBuilder::new(r"(a)\1").syntax(Syntax::PosixExtended).build().unwrap_err();
    assert!(error.to_string().starts_with("back-references are not regular"));
}
