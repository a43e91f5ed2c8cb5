//! Signs that a text is not in the form that the search takes it to be.

pub const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Why a search may have missed matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    /// Nothing matched, and the text is not UTF-8.
    NotUtf8,
    /// The input looks like UTF-16 without a byte-order mark.
    Utf16 {
        /// The low byte comes first.
        little_endian: bool,
    },
    /// The lines seem to end in a carriage return alone, so they were searched as one line.
    CarriageReturns,
    /// Other bytes follow the last member of a bzip2 file, and were not searched.
    TrailingGarbage,
}

/// Whether a text that begins with `head` ends its lines in CR alone.
pub fn has_only_returns(head: &[u8]) -> bool {
    memchr::memchr2(b'\n', 0, head).is_none() && memchr::memchr(b'\r', head).is_some()
}

impl Suspicion {
    /// What the start of an input suggests.
    pub fn of(head: &[u8]) -> Option<Suspicion> {
        if has_only_returns(head) {
            return Some(Suspicion::CarriageReturns);
        }
        let (units, _) = head[..head.len().min(512)].as_chunks::<2>();
        memchr::memchr(0, units.as_flattened())?;
        let looks_like = |little_endian: &bool| {
            let codes = units.iter().map(|&pair| {
                if *little_endian { u16::from_le_bytes(pair) } else { u16::from_be_bytes(pair) }
            });
            let is_space = |code: &u16| matches!(code, 0x09..=0x0D | 0x20);
            let is_plausible = |code: u16| is_space(&code) || (code > 0x20 && code < 0xFFFE);
            // UTF-16 text in any script holds some ASCII characters. Read in the wrong byte order,
            // it seems to hold almost none.
            let ascii = codes.clone().filter(|&code| code < 0x7F).count();
            let alphabetic = codes.clone().filter(|&code| code < 0x1000).count();
            let has_line_end = codes.clone().any(|code| code == 0x0A);
            codes.clone().all(is_plausible)
                && ascii >= 2
                && (alphabetic * 2 > units.len() || has_line_end)
        };
        [true, false]
            .into_iter()
            .find(looks_like)
            .map(|little_endian| Suspicion::Utf16 { little_endian })
    }
}
