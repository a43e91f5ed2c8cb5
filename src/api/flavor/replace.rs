use std::borrow::Cow;

use super::flavor::{Owned, Text, append};
use super::{Captures, Regex};

impl Regex {
    /// The text with its leftmost match replaced. A text without a match is not copied.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"(\w+)@")?.replace("ada@ bo@", "<$1>"), "<ada> bo@");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn replace<'h, R: Replacer>(&self, haystack: &'h Text, replacer: R) -> Cow<'h, Text> {
        self.replacen(haystack, 1, replacer)
    }

    /// The text with all its matches replaced.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"\d")?.replace_all("a1b2", "#"), "a#b#");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn replace_all<'h, R: Replacer>(&self, haystack: &'h Text, replacer: R) -> Cow<'h, Text> {
        self.replacen(haystack, 0, replacer)
    }

    /// The text with its first `limit` matches replaced, or all if that is 0.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("a")?.replacen("aaa", 2, "b"), "bba");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn replacen<'h, R: Replacer>(
        &self,
        haystack: &'h Text,
        limit: usize,
        mut replacer: R,
    ) -> Cow<'h, Text> {
        let mut matches = self.find_iter(haystack);
        let Some(first) = matches.advance() else { return Cow::Borrowed(haystack) };
        let (mut output, mut copied, mut count) = (Owned::with_capacity(haystack.len()), 0, 0);
        let mut next = Some(first);
        while let Some(found) = next {
            append(&mut output, &haystack[copied..found.start]);
            match replacer.no_expansion() {
                Some(text) => append(&mut output, &text),
                None => replacer.replace_append(&matches.captures(found), &mut output),
            }
            (copied, count) = (found.end, count + 1);
            next = if count == limit { None } else { matches.advance() };
        }
        append(&mut output, &haystack[copied..]);
        Cow::Owned(output)
    }
}

/// What a match is replaced by: a template for [`Captures::expand`], or a closure.
///
/// ```
/// let shout = |captures: &kleene::Captures<'_>| captures[0].to_uppercase();
/// assert_eq!(kleene::Regex::new("b+")?.replace("abbc", shout), "aBBc");
/// # Ok::<(), kleene::Error>(())
/// ```
pub trait Replacer {
    /// Appends the replacement for one match.
    ///
    /// ```
    /// use kleene::Replacer;
    /// let mut output = String::new();
    /// "[$0]".replace_append(&kleene::Regex::new("b")?.captures("abc").unwrap(), &mut output);
    /// assert_eq!(output, "[b]");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned);

    /// The replacement, if it is the same for every match. That saves finding the groups.
    ///
    /// ```
    /// use kleene::Replacer;
    /// assert!("x".no_expansion().is_some() && "$1".no_expansion().is_none());
    /// ```
    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        None
    }

    /// Lends this replacer, so that it can be used again.
    ///
    /// ```
    /// use kleene::Replacer;
    /// let mut replacer = String::from("b");
    /// assert_eq!(kleene::Regex::new("a")?.replace("a", replacer.by_ref()), replacer);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    fn by_ref(&mut self) -> ReplacerRef<'_, Self> {
        ReplacerRef(self)
    }
}

/// The template, if it refers to no group.
pub(super) fn plain(template: &Text) -> Option<Cow<'_, Text>> {
    memchr::memchr(b'$', template.as_ref()).is_none().then_some(Cow::Borrowed(template))
}

macro_rules! templates {
    ($($template:ty),*) => {$(
        impl Replacer for $template {
            fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned) {
                captures.expand(self, output);
            }

            fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
                plain(self)
            }
        }
    )*};
}

templates!(&Text, Owned, &Owned, Cow<'_, Text>, &Cow<'_, Text>);

impl<F: FnMut(&Captures<'_>) -> T, T: AsRef<Text>> Replacer for F {
    fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned) {
        append(output, self(captures).as_ref());
    }
}

/// The borrowed replacer of [`Replacer::by_ref`].
///
/// ```
/// use kleene::Replacer;
/// assert_eq!(kleene::Regex::new("a")?.replace("a", "b".by_ref()), "b");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct ReplacerRef<'a, R: ?Sized>(&'a mut R);

impl<R: Replacer + ?Sized> Replacer for ReplacerRef<'_, R> {
    fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned) {
        self.0.replace_append(captures, output);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        self.0.no_expansion()
    }
}

/// A replacement in which `$` means nothing special.
///
/// ```
/// assert_eq!(kleene::Regex::new("x")?.replace("x", kleene::NoExpand("$1")), "$1");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NoExpand<'s>(pub &'s Text);

impl Replacer for NoExpand<'_> {
    fn replace_append(&mut self, _: &Captures<'_>, output: &mut Owned) {
        append(output, self.0);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        Some(Cow::Borrowed(self.0))
    }
}
