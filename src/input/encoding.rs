//! Character encodings, and the names that people know them by.

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// A character encoding that input is decoded from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextEncoding {
    /// One from the WHATWG Encoding Standard.
    Standard(&'static Encoding),
    /// UTF-32, which that standard leaves out.
    Utf32 {
        /// The low byte comes first.
        little_endian: bool,
    },
    /// The DOS code page with this number.
    Dos(u16),
}

/// Each row is an encoding's usual name, and the names that iconv and Python have for it beside the
/// standard's own. Names that are a family and a number, such as `cp1251`, need no row.
const NAMES: [(&str, &str); 28] = [
    ("utf-8", "utf-8-sig utf-8-bom u8 cp65001"),
    ("utf-16", "ucs-2 u16"),
    ("utf-16le", "ucs-2le unicodelittle cp1200"),
    ("utf-16be", "ucs-2be unicodebig cp1201"),
    ("utf-32", "u32"),
    ("utf-32le", "ucs-4le"),
    ("utf-32be", "ucs-4 ucs-4be"),
    ("ascii", "us-ascii iso646-us 646 us"),
    ("latin1", "latin iso8859 8859"),
    ("iso-8859-13", "latin7 l7"),
    ("iso-8859-14", "latin8 l8"),
    ("iso-8859-15", "latin9 latin0"),
    ("iso-8859-16", "latin10 l10"),
    ("shift_jis", "cp932 ms932 windows-932 windows-31j sjis sjis-win ms-kanji 932"),
    ("euc-jp", "ujis euc-jp-ms cp51932"),
    ("iso-2022-jp", "cp50220"),
    ("euc-kr", "cp949 ms949 windows-949 uhc ks_c_5601 ks_c_5601-1987 949"),
    ("gbk", "cp936 ms936 windows-936 euc-cn gb2312 gb2312-80 936"),
    ("gb18030", "gb18030-2000 cp54936"),
    ("big5", "cp950 ms950 windows-950 big-five big5-tw big5-hkscs 950"),
    ("koi8-r", "cp20866"),
    ("koi8-u", "koi8-ru cp21866"),
    ("macintosh", "mac-roman"),
    ("x-mac-cyrillic", "mac-cyrillic mac-ukraine"),
    ("windows-874", "tis-620 thai"),
    ("windows-1250", "ms-ee"),
    ("windows-1251", "ms-cyrl"),
    ("windows-1252", "ms-ansi"),
];

/// A name without what varies from one spelling to the next: case and punctuation.
fn bare(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn standard(label: &str) -> Option<TextEncoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).map(TextEncoding::Standard)
}

/// Each usual name, paired with each of its spellings.
fn spellings() -> impl Iterator<Item = (&'static str, &'static str)> {
    NAMES.into_iter().flat_map(|(usual, others)| {
        [usual].into_iter().chain(others.split(' ')).map(move |spelling| (usual, spelling))
    })
}

/// The encoding with a bare name such as `iso885915`, `cp1251` or `ibm437`.
fn numbered(name: &str) -> Option<TextEncoding> {
    if let Some(part) = name.strip_prefix("iso8859") {
        return standard(&format!("iso-8859-{part}"));
    }
    let families = ["cp", "windows", "win", "ibm", ""];
    let number: u16 = families.iter().find_map(|family| name.strip_prefix(family)?.parse().ok())?;
    let dos = DECODING_TABLE_CP_MAP.contains_key(&number).then_some(TextEncoding::Dos(number));
    standard(&format!("windows-{number}")).or(standard(&format!("cp{number}"))).or(dos)
}

impl TextEncoding {
    /// The encoding with this name in the WHATWG Encoding Standard, in iconv or in Python.
    pub fn named(name: &str) -> Option<Self> {
        let wanted = bare(name);
        match spellings().find(|(_, spelling)| bare(spelling) == wanted) {
            Some(("utf-32" | "utf-32le", _)) => Some(Self::Utf32 { little_endian: true }),
            Some(("utf-32be", _)) => Some(Self::Utf32 { little_endian: false }),
            Some((usual, _)) => standard(usual),
            None => standard(name).or(standard(&wanted)).or(numbered(&wanted)),
        }
    }

    /// The known name that is spelled most like `name`.
    pub fn nearest_name(name: &str) -> String {
        let numbered = [("latin", 2..7), ("iso-8859-", 1..17), ("windows-", 1250..1259)]
            .into_iter()
            .chain([("cp", 1250..1259), ("cp", 437..875)])
            .flat_map(|(family, numbers)| numbers.map(move |number| format!("{family}{number}")));
        let names = spellings().map(|(_, spelling)| spelling.to_owned()).chain(numbered);
        let wanted = bare(name);
        let distance = |known: &String| strsim::osa_distance(&wanted, &bare(known));
        names.filter(|known| Self::named(known).is_some()).min_by_key(distance).unwrap_or_default()
    }

    pub(super) fn is_utf8(self) -> bool {
        self == Self::Standard(encoding_rs::UTF_8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_name_is_known() {
        for (_, spelling) in spellings() {
            assert!(TextEncoding::named(spelling).is_some(), "{spelling}");
        }
    }

    #[test]
    fn spellings_of_iconv_and_python_name_the_right_encoding() {
        for (name, label) in [
            ("Latin-1", "windows-1252"),
            ("latin_2", "iso-8859-2"),
            ("ISO8859_16", "iso-8859-16"),
            ("utf16le", "utf-16le"),
            ("UTF_16_BE", "utf-16be"),
            ("CP932", "shift_jis"),
            ("eucJP", "euc-jp"),
            ("cp-1251", "windows-1251"),
            ("cp866", "ibm866"),
            ("koi8_r", "koi8-r"),
            ("mac_roman", "macintosh"),
        ] {
            assert_eq!(TextEncoding::named(name), standard(label), "{name}");
        }
        assert_eq!(TextEncoding::named("IBM437"), Some(TextEncoding::Dos(437)));
        assert_eq!(TextEncoding::named("cp1"), None);
    }

    #[test]
    fn a_slip_gets_the_name_that_was_meant() {
        for (slip, meant) in [("latni1", "latin1"), ("windos-1253", "windows-1253")] {
            assert_eq!(TextEncoding::nearest_name(slip), meant);
        }
    }
}
