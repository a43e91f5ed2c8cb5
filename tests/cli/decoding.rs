//! Files as people save them.

use std::io::Write;

use crate::sandbox::Sandbox;

const CLEAN: &str = "größe=1\nsize 2\n\nend é\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn archives(bytes: &[u8]) -> [(&'static str, Vec<u8>); 4] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    let (zstd, xz) = (zstd::encode_all(bytes, 1).unwrap(), liblzma::encode_all(bytes, 0).unwrap());
    [("gzip", gzip(bytes)), ("zstd", zstd), ("xz", xz), ("bzip2", bzip2.finish().unwrap())]
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) =
        (format!("\u{FEFF}{text}"), format!("\u{FEFF}{}", text.replace('\n', "\r\n")));
    let (front, back) = text.as_bytes().split_at(3);
    let in_members = archives(front)
        .into_iter()
        .zip(archives(back))
        .map(|(front, back)| [front.1, back.1].concat());
    let others = [
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        gzip(&utf16(&windows, u16::to_le_bytes)),
        [gzip(marked.as_bytes()), vec![0; 512]].concat(),
        text.replace('\n', "\r\n").into(),
        windows.into(),
        marked.into(),
    ];
    in_members.chain(others).collect()
}

#[test]
fn every_variant_has_the_matches_of_the_clean_file() {
    let sandbox = Sandbox::new();
    for variant in variants(CLEAN) {
        sandbox.write("f", variant);
        sandbox.prints("kleene grep -no -e '^grö' -e '[^ =]+$' f", "1:grö\n1:1\n2:2\n4:é\n");
        sandbox.prints("cat f | kleene grep -cx -e '' -e 'size 2'", "2\n");
        assert_eq!(sandbox.run(r"kleene grep -oP '(?<= ).$' f").stdout, "2\né\n");
    }
}

#[test]
fn pattern_files_get_the_same_care() {
    let sandbox = Sandbox::new();
    sandbox.write("f", CLEAN);
    for variant in variants("größe\nend\n") {
        assert_eq!(
            sandbox.write("patterns", variant).run("kleene grep -oFf patterns f").stdout,
            "größe\nend\n"
        );
    }
    sandbox.write("patterns", b"gr\xF6\xDFe\n");
    sandbox.check("kleene grep -Ff patterns f", "", "kleene: warning: patterns: not UTF-8 text; if it has another encoding, name it with --encoding\n", 1);
    sandbox.prints("kleene grep -c --encoding=latin1 -Ff patterns patterns", "1\n");
}

#[test]
fn line_ends_and_offsets_stay_the_files_own() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "\u{FEFF}a\r\nb\rc\nb\r\n").write("f.gz", gzip(b"a\nb\n"));
    sandbox.prints("kleene grep -b '^[ab]$' f", "3:a\r\n10:b\r\n");
    sandbox.prints("kleene grep -o 'b.*' f", "b\rc\nb\n");
    sandbox.prints(r"kleene grep -c '\r$' f", "2\n");
    sandbox.prints(r"kleene grep -c '[\x0D]$' f", "2\n");
    sandbox.prints("kleene grep -b b f.gz", "2:b\n");
    for raw in ["grep", "kleene grep -U"] {
        sandbox.check(&format!("{raw} -e ^a -e 'b$' f"), "", "", 1);
    }
}

#[test]
fn a_cut_off_archive_prints_what_it_held() {
    let sandbox = Sandbox::new();
    let rng = &mut fastrand::Rng::with_seed(1);
    let text: String = (0..30_000).map(|n| format!("line {n} {}\n", rng.u64(..))).collect();
    for (name, archive) in archives(text.as_bytes()) {
        let ran = sandbox.write("f", &archive[..archive.len() * 3 / 4]).run("kleene grep line f");
        assert_eq!((ran.stderr, ran.status), (format!("kleene: f: {name} data is cut off\n"), 2));
        assert!(
            ran.stdout.len() > text.len() / 4 && text.starts_with(ran.stdout.trim_end()),
            "{name}"
        );
    }
    let mut small = gzip(b"one\ntwo\n");
    sandbox.write("f", &small[..small.len() - 2]).check(
        "kleene grep o f",
        "one\ntwo\n",
        "kleene: f: gzip data is cut off\n",
        2,
    );
    *small.last_mut().unwrap() ^= 1;
    assert!(
        sandbox
            .write("f", small)
            .run("kleene grep o f")
            .stderr
            .starts_with("kleene: f: gzip data is damaged: ")
    );
}

#[test]
fn what_follows_an_archive_takes_none_of_its_lines() {
    let (sandbox, text) = (Sandbox::new(), "line\n".repeat(20_000));
    for (name, archive) in archives(text.as_bytes()) {
        sandbox.write("f", [&archive, &b"this is no archive\n"[..]].concat());
        let ran = sandbox.run("kleene grep line f");
        assert!(ran.stdout == text && ran.stderr.contains("trailing garbage"), "{name}");
        if name == "zstd" {
            sandbox.write("f", [&b"\x5E\x2A\x4D\x18\x01\0\0\0x"[..], &archive].concat());
        } else {
            sandbox.write("f", [archive, vec![0; 512]].concat());
        }
        sandbox.prints("kleene grep -c line f", "20000\n");
    }
}

#[test]
fn an_undeclared_encoding_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("latin", b"plain\ncaf\xE9\n").write("wide", utf16(CLEAN, u16::to_le_bytes));
    let hint = "kleene: latin: no match, but the file is not UTF-8; name its encoding with --encoding, such as --encoding=latin1\n";
    sandbox.check("kleene grep café latin", "", hint, 1);
    sandbox.check("kleene grep tea latin", "", "", 1);
    sandbox.prints("kleene grep -e café -e plain latin", "plain\n");
    sandbox.prints("kleene grep --encoding=latin1 -b café latin", "6:café\n");
    sandbox.check(
        "kleene grep size wide",
        "",
        "kleene: wide: looks like UTF-16 without a byte-order mark; try --encoding=utf-16le\n",
        1,
    );
    sandbox.prints("kleene grep --encoding=utf-16le size wide", "size 2\n");
    sandbox
        .refuses("kleene grep --encoding=klingon a latin", "--encoding=klingon: unknown encoding");
}
