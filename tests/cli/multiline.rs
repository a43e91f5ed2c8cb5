//! Matches across lines, against one listing of the whole text by the regex crate.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;
use regex::{Regex, RegexBuilder};
use serde_json::Value;

use crate::random;
use crate::sandbox::Sandbox;

/// Some are unbounded, have no byte that they lack, or list differently from each place.
const PATTERNS: &[&str] = &[
    r"a\nb",
    r#""[^"]*""#,
    r"(?s)ab.*?ba",
    r"(?s)a.*b",
    r"(?s)b.*z|a",
    r"\s+",
    r"\n.",
    r"(?s).{3}",
    r"^\w+\n",
    r"\A.|.\n*\z",
    r"(?s)\S*\s*z.*?z",
    r"^$",
    r"b*",
];

/// Short lines, with about one `z` in all.
fn sparse_text(rng: &mut Rng, len: usize) -> String {
    let piece = |_| match rng.usize(..len) {
        0 => "z",
        _ => random::pick(rng, &["a", "b", "\n", "\n", " ", "é", "\"", "ab"]),
    };
    (0..len).map(piece).collect()
}

struct Case {
    text: String,
    regex: Regex,
}

impl Case {
    fn random(rng: &mut Rng, len: usize) -> Self {
        let is_made_up = rng.bool();
        let pattern = match is_made_up {
            true => [random::pattern(rng), random::pattern(rng)]
                .join(random::pick(rng, &[r"\n", r"\s*", r"\n?", "|^"])),
            false => random::pick(rng, PATTERNS).into(),
        };
        // With an anchor, -c counts matches whatever the rest can match.
        let pattern = format!(r"{pattern}|^\x01");
        let text = if is_made_up { random::text(rng, len) } else { sparse_text(rng, len) };
        Self { text, regex: RegexBuilder::new(&pattern).multi_line(true).build().unwrap() }
    }

    fn is_in_a_line(&self, span: &Range<usize>) -> bool {
        span.start < self.text.len() || !self.text.ends_with('\n')
    }

    fn matches(&self) -> Vec<Range<usize>> {
        self.regex
            .find_iter(&self.text)
            .map(|it| it.range())
            .filter(|it| self.is_in_a_line(it))
            .collect()
    }

    /// What -n prints for the lines that `spans` have a part in, or with `invert` for the others.
    fn numbered(&self, spans: &[Range<usize>], invert: bool) -> String {
        let ends: Vec<usize> = self.text.match_indices('\n').map(|(at, _)| at).collect();
        let line_of = |at: usize| ends.partition_point(|&end| end < at);
        let lines_of =
            |it: &Range<usize>| line_of(it.start)..=line_of(it.start.max(it.end.max(1) - 1));
        let touched: BTreeSet<usize> = spans.iter().flat_map(lines_of).collect();
        let lines = self.text.split_terminator('\n').enumerate();
        lines.filter(|(n, _)| touched.contains(n) != invert).fold(
            String::new(),
            |mut all, (n, line)| {
                writeln!(all, "{}:{line}", n + 1).unwrap();
                all
            },
        )
    }

    /// Under -v, the search goes on at the line after each match.
    fn matches_by_lines(&self) -> Vec<Range<usize>> {
        let mut at = 0;
        let next = || {
            let span = (at < self.text.len()).then(|| self.regex.find_at(&self.text, at))??.range();
            let last = span.start.max(span.end.max(1) - 1);
            let rest = self.text.as_bytes()[last..].iter().position(|&byte| byte == b'\n');
            at = rest.map_or(usize::MAX, |len| last + len + 1);
            Some(span)
        };
        std::iter::from_fn(next).filter(|it| self.is_in_a_line(it)).collect()
    }
}

fn spans_in_messages(stdout: &str) -> Vec<Range<usize>> {
    let messages = stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let spans_of = |message: Value| {
        let at = |it: &Value| {
            (message["data"]["absolute_offset"].as_u64().unwrap() + it.as_u64().unwrap()) as usize
        };
        message["data"]["submatches"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| at(&it["start"])..at(&it["end"]))
            .collect::<Vec<_>>()
    };
    messages.filter(|message| message["type"] == "match").flat_map(spans_of).collect()
}

#[test]
fn chunks_and_pipes_find_each_match_once() {
    let sandbox = Sandbox::new();
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let len = if seed % 25 == 0 { 200_000 } else { random::pick(rng, &[30, 300, 8000]) };
        let case = Case::random(rng, len);
        sandbox.write("text", &case.text).write("pattern", case.regex.as_str());
        let mut run = |flags: &str| {
            let size = len / random::pick(rng, &[1, 3, 30]);
            let search = format!(
                "kleene grep -a -U --multiline --threads=3 --chunk-size={size} {flags} -f pattern"
            );
            let script =
                if rng.bool() { format!("{search} text") } else { format!("cat text | {search}") };
            let ran = sandbox.run(&script);
            assert_eq!(ran.stderr, "", "seed {seed}: {script}");
            (ran.stdout, format!("seed {seed}: {script}: {}", case.regex))
        };
        let mut check = |flags: &str, expected: String| {
            let (stdout, what) = run(flags);
            assert!(stdout == expected, "{what}\n{stdout:.300}\nand not\n{expected:.300}");
        };
        let matches = case.matches();
        check("-c", format!("{}\n", matches.len()));
        check("-n", case.numbered(&matches, false));
        check("-n -m3", case.numbered(&matches[..matches.len().min(3)], false));
        if matches.iter().all(|it| !it.is_empty()) {
            check("-n -v", case.numbered(&case.matches_by_lines(), true));
        }
        let (messages, what) = run("--json");
        assert!(spans_in_messages(&messages) == matches, "{what}");
    }
}

/// The library searches one whole text, and its own tests hold it against PCRE2.
#[test]
fn look_around_sees_across_chunks_and_reads() {
    let sandbox = Sandbox::new();
    let patterns = [
        r"(?<=a\n)b+",
        r"a+(?=\s+b)",
        r"(?<!\n\n)a\s*(?!b\n)",
        r"(?<=z[^\x22]*)\x22",
        r"(?s)(?<=z.*)ab\n",
        r"(?s)z(?:(?!b\na\n).)*",
        r"(?s)^a(?=.*z)",
        r"(?<=\A..)|\n(?=.*\n?\z)",
        r"(?>\s+)(?<=a\n\n)",
    ];
    for seed in random::seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let len = if seed % 10 == 0 { 100_000 } else { random::pick(rng, &[40, 3000]) };
        let (text, pattern) = (sparse_text(rng, len) + "\n", random::pick(rng, &patterns));
        let regex = kleene::Regex::new(&format!("(?m){pattern}")).unwrap();
        let expected: Vec<_> = regex
            .find_iter(&text)
            .map(|it| it.range())
            .filter(|it| it.start < text.len())
            .collect();
        let search = format!(
            "kleene grep --multiline --json --threads=3 --chunk-size={} -U '{pattern}'",
            len / 20
        );
        for script in [format!("{search} text"), format!("cat text | {search}")] {
            let ran = sandbox.write("text", &text).run(&script);
            assert!(
                spans_in_messages(&ran.stdout) == expected,
                "seed {seed}: {script}: {}",
                ran.stderr
            );
        }
    }
}

#[test]
fn a_block_is_printed_as_ripgrep_prints_it() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "x\nkey: 1\n  a\nkey: 2\n  b\ny\nz\nkey: 3\n");
    let check = |flags: &str, stdout| {
        sandbox.prints(&format!(r"kleene grep --multiline {flags} '(\d)\n +(\w)' f"), stdout)
    };
    check("-c", "2\n");
    check("-n -A1", "2:key: 1\n3:  a\n4:key: 2\n5:  b\n6-y\n");
    check("-n -o -b", "2:7:1\n3:7:  a\n4:18:2\n5:18:  b\n");
    check("-v", "x\ny\nz\nkey: 3\n");
    check("-n --replace '$1=$2'", "2:key: 1=a\n3:key: 2=b\n");
    sandbox.write("rules", "pair \\d\\n +a\nlast z\\nkey\n");
    sandbox.prints(
        "kleene grep --multiline --rules rules f",
        "pair:key: 1\npair:  a\nlast:z\nlast:key: 3\n",
    );
}

#[test]
fn every_dialect_crosses_lines() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "one\ntwo\ntwo\nthree\n").write("dos", "a\r\nb\r\n");
    for (arguments, stdout) in [
        (r"-E '^one\n.wo$' f", "1:one\n2:two\n"),
        (r"-G '^\(.*\)\n\1$' f", "2:two\n3:two\n"),
        (r"-P '(?<=two\n)t\w+' f", "3:two\n4:three\n"),
        (r"-P '^(\w+)\n\1$' f", "2:two\n3:two\n"),
        (r"'two(?=\nth)' f", "3:two\n"),
        (r"-x 'two\nt..' f", "2:two\n3:two\n"),
        (r"--multiline-dotall 'ne.t' f", "1:one\n2:two\n"),
        (r"'a$\s+b$' dos", "1:a\r\n2:b\r\n"),
    ] {
        sandbox.prints(&format!("kleene grep -n --multiline {arguments}"), stdout);
    }
    sandbox.prints(r"kleene grep --multiline --replace '$1' '(?<=one\n)(t)wo' f", "t\n");
    sandbox
        .refuses(r"kleene grep --multiline 'a\nb' --and c f", "--multiline cannot go with --and");
}

#[test]
fn a_pipe_is_held_only_for_an_unfinished_match() {
    let sandbox = Sandbox::new();
    sandbox.write("filler", "some words here\n".repeat(100_000));
    let search = |first: &str, pattern: &str| {
        format!(
            "(echo {first}; cat filler; printf 'BEGIN\\nEND\\n') | kleene rg -Uc --memory=1M '{pattern}'"
        )
    };
    for pattern in
        [r"(?s)BEGIN.*?END", r"(?s)\S*\s*BEGIN.*?END", r"\w+\s+END", r"(?<=BEGIN\n).*END"]
    {
        assert_eq!(sandbox.run(&search("", pattern)).stdout, "1\n", "{pattern}");
    }
    sandbox.refuses(&search("BEGIN", "(?s)BEGIN.*?END"), "524288 bytes");
}

#[test]
fn where_a_text_is_cut_changes_no_match() {
    let sandbox = Sandbox::new();
    let numbers = String::from_iter((1..=300).map(|number| format!("{number}\n")));
    sandbox.write("numbers", &numbers).write("pairs", "aa\naa\naa\n");
    sandbox.write("cut", [numbers.as_bytes(), b"caf\xE9"].concat());
    sandbox.write("far", ["b\n".repeat(32_769), "a\n".into(), "b\n".repeat(40_000)].concat());
    let thirds = String::from_iter((1..=100).map(|number| format!("{}\n", 3 * number)));
    let inverted = sandbox.run(r"kleene rg -nvUP '\R\K1' numbers").stdout;
    for size in [2, 3, 4, 100] {
        let rg = format!("kleene rg -j2 --chunk-size {size} -aUP");
        sandbox.prints(&format!(r"{rg} -o '.*\n.*\n\K.*\n' numbers"), &thirds);
        sandbox.prints(&format!(r"{rg} -nv '\R\K1' numbers"), &inverted);
        sandbox.prints(&format!(r"{rg} --count-matches '[a\n]\K' pairs"), "8\n");
        sandbox.check(&format!(r"{rg} '(?<=\n\n)b' cut"), "", "", 1);
    }
    sandbox.prints(r"kleene rg -j1 --chunk-size 4096 -nUP '(?<=a\n)' far", "32771:b\n");
    for pattern in [r"(?<=a\n)", r"a\n\K"] {
        sandbox
            .prints(&format!("(echo a; sleep .1; echo b) | kleene rg -nUP '{pattern}'"), "2:b\n");
    }
}

#[test]
fn a_pipe_goes_on_after_a_far_look_behind() {
    let lines = "(yes c | head -600000; yes x | head -3000000; echo ab)";
    Sandbox::new().prints(&format!("{lines} | kleene rg --memory 8M -U '(?<=a[^x]*)b'"), "ab\n");
}

#[test]
fn what_precedes_damage_is_searched() {
    let ran = Sandbox::new()
        .run(r"seq 30000 | gzip | head -c 30000 | kleene grep --multiline -P '^(7)\1*\n'");
    assert_eq!((&*ran.stdout, ran.status), ("7\n77\n777\n7777\n", 2));
}

#[test]
fn inverted_an_empty_match_takes_the_line_after_another_match() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "x)c\nza\n".repeat(4) + "q\nr\n").write("g", "a\n\nb\nca\n\n");
    let pattern = r"(?<=a\n)b*|\)c\nza\n";
    sandbox
        .prints(&format!("kleene grep --multiline -vn '{pattern}' f"), "4:za\n6:za\n8:za\n10:r\n");
    sandbox.prints(r"kleene grep --multiline -vn 'c|a\n|^$' g", "3:b\n");
}
