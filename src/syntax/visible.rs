//! Users' text on its way in from a file, and on its way out into a message.

/// `text` without a byte-order mark, and with `\n` for each `\r\n`.
pub fn normalized(text: &[u8]) -> Vec<u8> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let is_kept = |&(at, &byte): &(usize, &u8)| byte != b'\r' || text.get(at + 1) != Some(&b'\n');
    text.iter().enumerate().filter(is_kept).map(|(_, &byte)| byte).collect()
}

/// Appends `bytes` as one line of visible text: a backslash escapes itself, control characters, and
/// bytes that are not UTF-8.
pub fn write_escaped(bytes: &[u8], out: &mut Vec<u8>) {
    if bytes.iter().all(|&byte| matches!(byte, b' '..=b'~') && byte != b'\\') {
        return out.extend_from_slice(bytes);
    }
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            // Among these are the marks that would reorder the text around them.
            let is_unseen = matches!(c, '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
                || matches!(c, '\u{2060}'..='\u{2069}' | '\u{FEFF}');
            match c {
                '\\' | '\0'..='\x1F' | '\x7F' => out.extend((c as u8).escape_ascii()),
                _ if c.is_control() || is_unseen => out.extend(c.escape_unicode().map(|c| c as u8)),
                _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}

/// The same as a string.
pub fn escaped(bytes: &[u8]) -> String {
    let mut text = Vec::new();
    write_escaped(bytes, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}
