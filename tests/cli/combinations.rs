//! Features that are each tested alone elsewhere, drawn together and held against a reference.

use std::collections::BTreeSet;
use std::io::Write;

use fastrand::Rng;
use regex::Regex;

use crate::sandbox::Sandbox;

const WORDS: [&str; 8] = ["2025", "ok", "ok]", "user", "café", "ERROR", "", "\t"];
const BRANCHES: [&str; 12] = [
    "ok$",
    r"ok\]$",
    "^user",
    "é.$",
    r"ERROR\s",
    "^$",
    r"\bok\b",
    "2025 .*é",
    r"user [^\r\n]+",
    r"ok\r$",
    r"^\r",
    r"R\x0D?$",
];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn lines(rng: &mut Rng) -> Vec<String> {
    let ends = pick(rng, &[&["\n"][..], &["\r\n"], &["\r\n", "\n"]]);
    let mut line = |_| {
        let words: Vec<_> = (0..rng.usize(..4)).map(|_| pick(rng, &WORDS)).collect();
        words.join(" ") + pick(rng, ends)
    };
    (0..40).map(&mut line).collect()
}

/// Some branches, any of which may match.
struct Term(Vec<&'static str>);

impl Term {
    fn new(rng: &mut Rng) -> Self {
        Self((0..rng.usize(1..4)).map(|_| pick(rng, &BRANCHES)).collect())
    }

    fn matches(&self, lines: &[String]) -> bool {
        self.0.iter().any(|branch| {
            let (regex, sees_return) =
                (Regex::new(branch).unwrap(), branch.contains(r"\r") || branch.contains("x0D"));
            let end: &[char] = if sees_return { &['\n'] } else { &['\r', '\n'] };
            lines.iter().any(|line| regex.is_match(line.trim_end_matches(end)))
        })
    }

    fn as_options(&self, rng: &mut Rng, option: &str) -> String {
        match rng.bool() && option != "--and" {
            true => self.0.iter().map(|branch| format!(" {option} '{branch}'")).collect(),
            false => format!(" {option} '({})'", self.0.join("|")),
        }
    }
}

/// The text in some encoding, and the option that it needs.
fn encoded(rng: &mut Rng, text: &str) -> (Vec<u8>, &'static str) {
    let marked = format!("\u{FEFF}{text}");
    match rng.usize(..7) {
        0 => (marked.into(), ""),
        1 => (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), ""),
        2 => (marked.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect(), ""),
        3 => (
            text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
            " --encoding=UTF32LE",
        ),
        4 => (text.chars().map(|it| it as u8).collect(), " --encoding=latin-1"),
        _ => (text.into(), ""),
    }
}

/// The bytes as one member of an archive, or as they are.
fn compressed(format: usize, bytes: &[u8]) -> Vec<u8> {
    macro_rules! through {
        ($encoder:expr) => {{
            let mut encoder = $encoder;
            encoder.write_all(bytes).unwrap();
            encoder.finish().unwrap()
        }};
    }
    match format {
        0 => through!(flate2::write::GzEncoder::new(Vec::new(), Default::default())),
        1 => through!(bzip2::write::BzEncoder::new(Vec::new(), Default::default())),
        2 => through!(liblzma::write::XzEncoder::new(Vec::new(), 1)),
        3 => zstd::encode_all(bytes, 1).unwrap(),
        _ => bytes.into(),
    }
}

#[test]
fn options_encodings_line_ends_and_archives_combine() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(1));
    for _ in 0..400 {
        let lines = lines(rng);
        let (bytes, encoding) = encoded(rng, &lines.concat());
        let (format, (front, back)) = (rng.usize(..7), bytes.split_at(rng.usize(..bytes.len())));
        sandbox.write("log", [compressed(format, front), compressed(format, back)].concat());

        let main = Term::new(rng);
        let [and, not, start] = [(); 3].map(|()| (rng.usize(..3) == 0).then(|| Term::new(rng)));
        let (invert, counts) = (rng.usize(..4) == 0, rng.usize(..4) == 0);
        let most = (rng.usize(..4) == 0).then(|| rng.usize(1..4));
        let mut script = pick(rng, &["<log ", "cat log | "]).to_owned() + "kleene grep" + encoding;
        script += pick(rng, &["", " -P", " --chunk-size=7 --threads=3", " --chunk-size=90"]);
        script += &main.as_options(rng, "-e");
        for (term, option) in [(&and, "--and"), (&not, "--not"), (&start, "--record-start")] {
            script.extend(term.as_ref().map(|term| term.as_options(rng, option)));
        }
        script.extend(invert.then_some(" -v").into_iter().chain(counts.then_some(" -c")));
        script.extend(most.map(|most| format!(" -m{most}")));

        let continues = |_: &String, next: &String| {
            start.as_ref().is_some_and(|start| !start.matches(std::slice::from_ref(next)))
        };
        let selected = lines.chunk_by(continues).filter(|unit| {
            invert
                != (main.matches(unit)
                    && and.as_ref().is_none_or(|and| and.matches(unit))
                    && not.as_ref().is_none_or(|not| !not.matches(unit)))
        });
        let selected: Vec<_> = selected.take(most.unwrap_or(usize::MAX)).collect();
        let expected =
            if counts { format!("{}\n", selected.len()) } else { selected.concat().concat() };
        let ran = sandbox.run(&script);
        assert_eq!(
            (&ran.stdout, ran.status),
            (&expected, i32::from(selected.is_empty())),
            "{script}\n{lines:?}\n{}",
            ran.stderr
        );
    }
}

#[test]
fn a_set_selects_the_union_of_what_its_members_select() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(2));
    let rows = |script: String| -> BTreeSet<String> {
        let ran = sandbox.run(&script);
        assert!(ran.status < 2, "{script}: {}", ran.stderr);
        ran.stdout.split_terminator('\n').map(String::from).collect()
    };
    for _ in 0..80 {
        sandbox.write("log", lines(rng).concat());
        let flags = pick(rng, &["", "-w", "-x", "-i", "-P", "-U", "-a", "-z", "--chunk-size=5"]);
        let mut members = Term::new(rng).0;
        members.push(pick(
            rng,
            if flags == "-P" { &["ok(?=$)", r"r(?=\r)", r"(.)\1$"] } else { &BRANCHES[8..] },
        ));
        let alone = |member: &&str| rows(format!("kleene grep -n {flags} '{member}' log"));
        let union: BTreeSet<_> = members.iter().flat_map(alone).collect();
        sandbox.write("list", members.join("\n"));
        for set in ["-f list".into(), format!("'{}'", members.join("|"))] {
            assert_eq!(
                rows(format!("kleene grep -n {flags} {set} log")),
                union,
                "{flags} {members:?}"
            );
        }

        let rules: Vec<_> =
            members.iter().enumerate().map(|(id, it)| format!("r{id} {it}\n")).collect();
        let tally = |rules: &str| {
            sandbox.write("rules", rules);
            rows(format!("kleene grep -c {flags} --rules rules log"))
        };
        let union: BTreeSet<_> = rules.iter().flat_map(|rule| tally(rule)).collect();
        assert_eq!(tally(&rules.concat()), union, "{flags} {members:?}");
    }
}

#[test]
fn each_pattern_keeps_its_own_view_of_a_crlf_in_matches_and_groups() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "a ok\r\nb\r\nc ok\n").write("rules", "end (o)k$\nraw (b)\\r\n");
    sandbox.prints(r"kleene grep -o -e 'o.*' -e 'b\r' log", "ok\nb\r\nok\n");
    sandbox.prints(r"kleene grep -o 'k\r|k$' log", "k\r\nk\n");
    sandbox.prints(r"kleene grep -o 'k$|k\r' log", "k\nk\n");
    sandbox.prints("kleene grep -o --replace '$1' --rules rules log", "end:o\nraw:b\nend:o\n");
}

#[test]
fn a_damaged_archive_gives_the_lines_before_the_damage() {
    let sandbox = Sandbox::new();
    let text: String = (0..150_000).map(|line| format!("{line}\n")).collect();
    for format in 0..4 {
        // A second member that fails at once shares a read with the end of the first.
        let whole = compressed(format, text.as_bytes());
        sandbox.write("cut", [&whole[..], &whole[..12], &[0xFF; 40]].concat());
        sandbox.write("junk", [&whole[..], b"junk\n"].concat());
        for (name, status) in [("cut", 2), ("junk", if format == 1 { 0 } else { 2 })] {
            let ran = sandbox.run(&format!("kleene grep -a '' {name}"));
            assert!(ran.stdout.starts_with(&text), "{format} {name}");
            assert!(
                ran.status == status && ran.stderr.contains(" data "),
                "{format} {name}: {}",
                ran.stderr
            );
        }
    }
}
