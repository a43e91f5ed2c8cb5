//! What sets the flavor for `str` apart.

pub type Text = str;

pub type Owned = String;

/// Matches never split a character.
pub const UTF8: bool = true;

pub fn append(owned: &mut Owned, text: &Text) {
    owned.push_str(text);
}

pub fn debug(text: &Text) -> impl std::fmt::Debug {
    text
}
