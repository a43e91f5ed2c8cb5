//! Grok's notation, and the built-in definitions against their formats.

use std::net::{Ipv4Addr, Ipv6Addr};

use fastrand::Rng;
use kleene::{Regex, RegexBuilder, RegexSetBuilder};

use crate::random::{pick, seeds};

fn grok(definitions: &str, pattern: &str) -> Result<Regex, String> {
    RegexBuilder::new(pattern)
        .grok_definitions(definitions)
        .build()
        .map_err(|error| error.to_string())
}

fn first<'h>(definition: &str, text: &'h str) -> Option<&'h str> {
    grok(&format!("X {definition}"), "%{X}").unwrap().find(text).map(|it| it.as_str())
}

#[test]
fn each_base_name_finds_all_of_its_example() {
    for (name, example) in [
        ("INT", "-12"),
        ("NUMBER", "+3.25"),
        ("BASE16NUM", "0xFe"),
        ("WORD", "zoë_1"),
        ("QUOTEDSTRING", r#""a \" b""#),
        ("IP", "255.255.255.255"),
        ("IP", "::ffff:10.0.0.1"),
        ("IPV6", "fe80::1%eth0"),
        ("MAC", "00:1a:2B:3c:4d:5e"),
        ("HOSTNAME", "a-1.example.org"),
        ("HOSTPORT", "example.org:8080"),
        ("EMAILADDRESS", "a.b+c@example.org"),
        ("UUID", "123e4567-e89b-12d3-a456-426614174000"),
        ("URI", "https://u:p@example.org:8443/a/b.c?x=1&y=[2]#top"),
        ("URI", "http://[::1]/"),
        ("PATH", "/var/log/app-1.log"),
        ("PATH", r"C:\Windows\a.dll"),
        ("LOGLEVEL", "WARNING"),
        ("TIMESTAMP_ISO8601", "2025-03-14T23:59:60.066+01:00"),
        ("DATESTAMP", "14.03.2025 10:00:01"),
        ("HTTPDATE", "14/Mar/2025:00:00:00 +0000"),
        ("SYSLOGBASE", "Mar  4 10:00:01 gate postfix/smtpd[81]:"),
    ] {
        let text = format!("{example}\n");
        assert_eq!(first(&format!("%{{{name}}}"), &text), Some(example), "{name}");
    }
    assert_eq!(first("%{IPV4}", "1.2.3.256 1234.1.1.1"), None);
}

#[test]
fn addresses_are_those_that_the_standard_library_parses() {
    let (four, six) = (grok("", "%{IPV4}").unwrap(), grok("", "%{IPV6}").unwrap());
    let mut valid = 0;
    for seed in seeds(20_000) {
        let rng = &mut Rng::with_seed(seed);
        let mut joined = |parts: &[&str], count, joint| {
            (0..rng.usize(count)).map(|_| pick(rng, parts)).collect::<Vec<_>>().join(joint)
        };
        let quad = joined(&["0", "9", "77", "199", "249", "255", "256"], 3..6, ".");
        assert_eq!(four.is_full_match(&quad), quad.parse::<Ipv4Addr>().is_ok(), "{quad}");
        let halves = [(); 2].map(|()| joined(&["f", "a1", "fFf", "1234"], 0..8, ":"));
        let text = halves.join(pick(rng, &["::", "::", ":"]))
            + pick(rng, &["", "", ":1.2.3.4", "1.2.3.4"]);
        let is_valid = text.parse::<Ipv6Addr>().is_ok();
        assert_eq!(six.find(&text).is_some_and(|it| it.len() == text.len()), is_valid, "{text}");
        valid += usize::from(is_valid);
    }
    assert!(valid > 2000);
}

#[test]
fn fields_are_named_groups() {
    let line = r#"10.0.0.7 - ann [14/Mar/2025:00:00:00 +0000] "GET /a HTTP/1.1" 200 - "-" "curl""#;
    let fields = grok("", "%{COMBINEDAPACHELOG}").unwrap().captures(line).unwrap();
    assert_eq!(
        ["clientip", "auth", "request", "agent"].map(|it| &fields[it]),
        ["10.0.0.7", "ann", "/a", "\"curl\""]
    );
    assert!(fields.name("bytes").is_none());
    let regex = grok("A (?<[user-agent][name]>x)", "%{A}%{INT:[http][bytes]:int}").unwrap();
    assert_eq!(regex.replace("x12", "${[http][bytes]}${[user-agent][name]}"), "12x");
    let set = RegexSetBuilder::new(["%{INT}", "%{UUID}"]).grok(true).build().unwrap();
    assert_eq!(set.matches("7").iter().collect::<Vec<_>>(), [0]);
}

#[test]
fn definitions_are_read_as_logstash_reads_them() {
    assert_eq!(first("{ a{,2}b{x}", "{ aab{x}"), Some("{ aab{x}"));
    assert_eq!(first(r"[^[]+\[[[[:digit:]]_]+", "ab[1_"), Some("ab[1_"));
    assert_eq!(first(r"\<\h+\>[\w-.~~]+", "<fF>a-.~"), Some("<fF>a-.~"));
    assert_eq!(first("%{INT}*+1", "11"), None);
    assert_eq!(first("(?m)a.b", "a\nb"), Some("a\nb"));
    let own = grok("\u{feff}# Ours.\r\n\r\n  INT\tzero\r\n", "%{INT}%{2}").unwrap();
    assert!(own.is_full_match("zero%%"));
}

#[test]
fn faults_name_their_place() {
    let fault = |definitions: &str, pattern| grok(definitions, pattern).unwrap_err();
    assert_eq!(fault("", "%{NOPE}"), "%{NOPE} is not defined");
    assert_eq!(fault("\nA x%{NOPE}", "%{A}"), "definitions:2: %{NOPE} is not defined");
    assert_eq!(
        fault("A %{B}\nB x%{A}", "%{A}"),
        "definitions:2: definitions form a circle: A -> B -> A"
    );
    assert_eq!(fault("A", "x"), "definitions:1: a definition is a name, a blank and a pattern");
    assert!(
        fault("A %{B}\nB [z-a]", "%{A}")
            .starts_with("definitions:2: invalid character class range")
    );
    let bomb: String = (0..60).map(|n| format!("N{n} %{{N{0}}}%{{N{0}}}\n", n + 1)).collect();
    assert!(
        fault(&(bomb + "N60 x"), "%{N0}")
            .starts_with("definitions:1: %{N0} expands beyond the size limit")
    );
    assert!(
        Regex::new("%{INT}").unwrap_err().to_string().ends_with("the builder's `grok` turns on")
    );
}

#[test]
fn long_escapes_and_leading_dashes_are_read_whole() {
    assert_eq!(first(r"x\x20++\pL++\u0021++", "x  ab!!"), Some("x  ab!!"));
    assert_eq!(first("[--/]+", "a-./"), Some("-./"));
}

#[test]
fn a_count_with_blanks_is_plain_text_only_in_a_definition() {
    let find = |pattern: &str| {
        let regex = kleene::RegexBuilder::new(pattern).grok_definitions("TWO a{ 2}").build();
        regex.unwrap().find("a{ 2} aaa").map(|it| it.as_str())
    };
    assert_eq!([find("a{ 2}"), find("a{2 ,}")], [Some("aa"), Some("aaa")]);
    assert_eq!(find("%{TWO}"), Some("a{ 2}"));
}

#[test]
fn brackets_nest_as_deeply_as_without_grok() {
    for pattern in ["[a[b[c[d[(]]]]]+", "[[:a][:[(]b:]]+"] {
        let regex = kleene::RegexBuilder::new(pattern).grok_definitions("").build().unwrap();
        assert_eq!(regex.find("-a(b]").unwrap().as_str(), "a(b", "{pattern}");
    }
}
