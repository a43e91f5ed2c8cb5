//! What the library does with look-around beyond what PCRE2 takes, and what it refuses.

use kleene::{Error, Regex, RegexBuilder, bytes};

fn all<'h>(pattern: &str, text: &'h str) -> Vec<&'h str> {
    Regex::new(pattern).unwrap().find_iter(text).map(|it| it.as_str()).collect()
}

fn refusal(builder: &RegexBuilder) -> String {
    builder.build().unwrap_err().to_string()
}

#[test]
fn a_look_behind_may_have_any_length() {
    assert_eq!(all(r"(?<=user:\s+)\w+", "user: \t zoë id: 7"), ["zoë"]);
    assert_eq!(all(r"(?<!#.*)\b\d+", "1 22 # 3\n4"), ["1", "22", "4"]);
    assert_eq!(all(r"(?<=^(?:..)*)x", "xéxxx"), ["x", "x", "x"]);
    let groups = Regex::new(r"(?<=(\w+)=(\d)+)!").unwrap().captures("a key=123!").unwrap();
    assert_eq!((&groups[1], &groups[2]), ("key", "3"));
}

#[test]
fn one_character_is_a_whole_one() {
    assert_eq!(all(r"(?<!\d)\d{2}(?!\d)", "12 ٣45 67é"), ["12", "67"]);
    assert_eq!(all(r"(?<!\S)-\w", "-a x-b\u{2003}-c"), ["-a", "-c"]);
    let regex = bytes::Regex::new(r"(?<![^a])b").unwrap();
    assert_eq!(regex.find(b"\xC3\xA9b\xFFb").unwrap().range(), 4..5);
    let regex = bytes::Regex::new(r"(?<=(?-u:\xFF)é)\w(?!(?-u:[\x80-\x8F]))").unwrap();
    assert_eq!(regex.find(b"\xFF\xC3\xA9a\x80\xFF\xC3\xA9b").unwrap().as_bytes(), b"b");
}

#[test]
fn a_second_plus_repeats_the_repeat() {
    assert_eq!(all("a++a(?!bc)", "aaa"), ["aaa"]);
}

#[test]
fn an_opener_in_a_class_or_comment_is_text() {
    assert_eq!(all(r"[(?=]+\(?<!(?=b)", "=?(<!b"), ["=?(<!"]);
    assert_eq!(all("(?x) a # (?<= \n (?! b )", "ab ac"), ["a"]);
    assert_eq!(refusal(&RegexBuilder::new("a(?=*)")).lines().last(), Some("        ^"));
    assert!(refusal(&RegexBuilder::new("(?<=a)(b")).ends_with("(?<=a)(b\n          ^"));
}

#[test]
fn a_name_means_the_group_that_took_part() {
    let regex = Regex::new("(?<x>a)b|(c)(?<x>d)|e").unwrap();
    assert_eq!(regex.capture_names().collect::<Vec<_>>(), [None, Some("x"), None, Some("x")]);
    assert_eq!(regex.replace_all("ab cd e", "<$x>"), "<a> <d> <>");
    assert_eq!(Regex::new("(?=(a))(?!(b))(?>(a))").unwrap().static_captures_len(), Some(3));
}

#[test]
fn what_cannot_be_run_is_refused_with_the_reason() {
    assert!(
        refusal(&RegexBuilder::new("(?<=(?>a|ab)b)c")).contains("cannot be run in linear time")
    );
    assert!(refusal(&RegexBuilder::new("(?<=(a{1,99})(b{1,99}))c")).contains("too many lengths"));
    assert!(refusal(RegexBuilder::new("a(?=bc)").leftmost_longest(true)).contains("longest match"));
    let regex = RegexBuilder::new("(?<!x)(a|ab)").leftmost_longest(true).build().unwrap();
    assert_eq!(regex.find("xab ab").unwrap().range(), 4..6);
    let huge = RegexBuilder::new("(?!(?:ab{1000}){1000})a").size_limit(1 << 20).build();
    assert_eq!(huge.unwrap_err(), Error::CompiledTooBig(1 << 20));
}

/// Quadratic time would not end.
#[test]
fn groups_that_reach_far_are_listed_in_linear_time() {
    let text = "a".repeat(300_000);
    for (pattern, last) in
        [("(?=(a*))a", text.len() - 1..text.len()), ("(?<=(a*))a", 0..text.len() - 1)]
    {
        let regex = Regex::new(pattern).unwrap();
        let groups: Vec<_> =
            regex.captures_iter(&text).map(|it| it.get(1).unwrap().range()).collect();
        assert_eq!((groups.len(), groups.last()), (text.len(), Some(&last)));
    }
}

#[test]
fn a_stream_holds_back_what_a_look_ahead_needs() {
    let mut stream = bytes::Regex::new(r"(?s)<a>.*?</a>(?=\s*;)").unwrap().stream().with_limit(100);
    let mut feed = |piece: &str| {
        let mut found = Vec::new();
        let outcome = stream.feed(piece.as_bytes(), |it| found.push(it.range()));
        outcome.map(|()| (found, stream.held_back()))
    };
    assert_eq!(feed("xx<a>1</a>  "), Ok((vec![], 10)));
    assert_eq!(feed(";yy"), Ok((std::iter::once(2..10).collect(), 0)));
    assert_eq!(feed(&format!("<a></a>{}", " ".repeat(100))), Err(Error::StreamLimit(100)));
}

#[test]
fn a_stream_keeps_no_text_for_a_look_behind() {
    let mut stream = bytes::Regex::new(r"(?s)(?<=begin.*)end").unwrap().stream().with_limit(100);
    let mut found = Vec::new();
    for piece in ["end begin"].into_iter().chain(["more text "; 20_000]).chain(["end"]) {
        stream.feed(piece.as_bytes(), |it| found.push(it.range().start)).unwrap();
    }
    assert_eq!(found, [200_009]);
}
