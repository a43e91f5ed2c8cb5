//! What sets the flavor for bytes apart.

pub type Text = [u8];

pub type Owned = Vec<u8>;

/// An empty match may split a character.
pub const UTF8: bool = false;

pub fn append(owned: &mut Owned, text: &Text) {
    owned.extend_from_slice(text);
}

pub fn debug(text: &Text) -> impl std::fmt::Debug {
    std::fmt::from_fn(move |f| write!(f, "\"{}\"", text.escape_ascii()))
}
