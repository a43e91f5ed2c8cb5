//! The regex crate's macros, for programs that take this crate in its place.

/// A [`Regex`](crate::Regex) that is compiled on first use, and kept for good.
///
/// Panics if the pattern is not valid.
///
/// ```
/// assert!(kleene::regex!(r"\d+").is_match("route 66"));
/// ```
#[macro_export]
macro_rules! regex {
    ($pattern:literal) => {
        $crate::__static_regex!($crate::Regex, $pattern)
    };
}

/// A [`Regex`](crate::bytes::Regex) that is compiled on first use, and kept for good.
///
/// Panics if the pattern is not valid.
///
/// ```
/// assert!(kleene::bytes::regex!(r"\d+").is_match(b"route 66"));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __bytes_regex {
    ($pattern:literal) => {
        $crate::__static_regex!($crate::bytes::Regex, $pattern)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __static_regex {
    ($regex:ty, $pattern:literal) => {{
        static ONCE: ::std::sync::OnceLock<$regex> = ::std::sync::OnceLock::new();
        ONCE.get_or_init(|| {
            <$regex>::new($pattern).unwrap_or_else(|error| ::std::panic!("{error}"))
        })
    }};
}
