use super::flavor::UTF8;
use super::{Regex, RegexSet};
use crate::api::options::Options;
use crate::{Error, Syntax};

/// The methods that both builders have.
macro_rules! options {
    () => {
        /// Lets letters match their other cases, as `(?i)` does.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("é").case_insensitive(true).build()?;
        /// assert!(regex.is_match("É"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn case_insensitive(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.ignore_case = yes;
            self
        }

        /// Lets `^` and `$` match at the ends of lines, as `(?m)` does. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("^b").multi_line(true).build()?;
        /// assert!(regex.is_match("a\nb"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn multi_line(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.multi_line = yes;
            self
        }

        /// Lets `.` match a newline, as `(?s)` does. In the POSIX syntaxes it always can.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("a.b").dot_matches_new_line(true).build()?;
        /// assert!(regex.is_match("a\nb"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn dot_matches_new_line(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.dot_all = yes;
            self
        }

        /// Lets `\r` and `\r\n` end lines too, as `(?R)` does. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("(?m)a$").crlf(true).build()?;
        /// assert!(regex.is_match("a\r\n"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn crlf(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.crlf = yes;
            self
        }

        /// The byte that ends a line for `(?m)^`, `(?m)$` and `.`, in place of `\n`. CRLF mode comes
        /// before it. Standard syntax only.
        ///
        /// Building fails if other assertions in the pattern give the byte a second role: those of
        /// CRLF mode, or word boundaries when the byte is a letter, a digit, `_` or not ASCII.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("(?m)^b.$").line_terminator(0).build()?;
        /// assert!(regex.is_match("a\0b\n\0c"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn line_terminator(&mut self, byte: u8) -> &mut Self {
            self.options.syntax.flags.line_feed = byte;
            self
        }

        /// Makes greedy repeats lazy and lazy ones greedy, as `(?U)` does. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("a+").swap_greed(true).build()?;
        /// assert_eq!(regex.find("aa").unwrap().len(), 1);
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn swap_greed(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.swap_greed = yes;
            self
        }

        /// Skips white space and `#` comments, as `(?x)` does. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("a b # c").ignore_whitespace(true).build()?;
        /// assert!(regex.is_match("ab"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn ignore_whitespace(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.verbose = yes;
            self
        }

        /// Reads `\141` as a character. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new(r"\141").octal(true).build()?;
        /// assert!(regex.is_match("a"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn octal(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.flags.octal = yes;
            self
        }

        /// Whether classes, cases and `\b` know more than ASCII. The default is that they do.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new(r"a\b").unicode(false).build()?;
        /// assert!(regex.is_match("aé"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn unicode(&mut self, yes: bool) -> &mut Self {
            self.options.syntax.unicode = yes;
            self
        }

        /// Chooses the language of the patterns.
        ///
        /// ```
        /// let mut builder = kleene::RegexBuilder::new("a{,2}b");
        /// assert!(builder.syntax(kleene::Syntax::PosixExtended).build()?.is_match("b"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn syntax(&mut self, syntax: Syntax) -> &mut Self {
            self.options.language = syntax;
            self
        }

        /// Prefers the longest of the leftmost matches, which is the default only for the POSIX
        /// syntaxes. Within that match, groups are still chosen as Perl would. Atomic groups, and
        /// look-around beyond one character, are then an error.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("a|ab").leftmost_longest(true).build()?;
        /// assert_eq!(regex.find("ab").unwrap().len(), 2);
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn leftmost_longest(&mut self, yes: bool) -> &mut Self {
            self.options.longest = Some(yes);
            self
        }

        /// Turns on grok's `%{NAME}` and `%{NAME:field}`, with the built-in definitions. A field is a
        /// named group. Standard syntax only.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("from %{IP:client}").grok(true).build()?;
        /// assert_eq!(&regex.captures("from 10.0.0.7").unwrap()["client"], "10.0.0.7");
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn grok(&mut self, yes: bool) -> &mut Self {
            self.options.grok = yes.then(|| self.options.grok.take().unwrap_or_default());
            self
        }

        /// Turns grok on, and adds definitions in the format of Logstash's files: a name, a blank and a
        /// pattern on each line. The last definition of a name wins.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("%{TOOK:took}").grok_definitions("TOOK %{INT}ms").build()?;
        /// assert!(regex.is_match("12ms"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn grok_definitions(&mut self, text: &str) -> &mut Self {
            self.options.grok.get_or_insert_default().push(text.into());
            self
        }

        /// Limits the size of the compiled patterns. The default is 256 MiB.
        ///
        /// ```
        /// assert!(kleene::RegexBuilder::new(r"\w{100}").size_limit(1000).build().is_err());
        /// ```
        pub fn size_limit(&mut self, bytes: usize) -> &mut Self {
            self.options.tuning.size_limit = bytes;
            self
        }

        /// Limits each cache of each thread. That affects only speed. The default is 32 MiB.
        ///
        /// ```
        /// let regex = kleene::RegexBuilder::new("a+b").dfa_size_limit(0).build()?;
        /// assert!(regex.is_match("aab"));
        /// # Ok::<(), kleene::Error>(())
        /// ```
        pub fn dfa_size_limit(&mut self, bytes: usize) -> &mut Self {
            self.options.tuning.cache_limit = bytes;
            self
        }

        /// Lowers the limit on nesting from 250. Standard syntax only.
        ///
        /// ```
        /// assert!(kleene::RegexBuilder::new("((a))").nest_limit(1).build().is_err());
        /// ```
        pub fn nest_limit(&mut self, depth: u32) -> &mut Self {
            self.options.syntax.flags.nest_limit = depth;
            self
        }
    };
}

/// Compiles a [`Regex`] with options.
///
/// ```
/// let regex = kleene::RegexBuilder::new("^warn").case_insensitive(true).multi_line(true).build()?;
/// assert!(regex.is_match("ok\nWARN"));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RegexBuilder {
    pattern: String,
    options: Options,
}

impl RegexBuilder {
    /// A builder with the default options.
    ///
    /// ```
    /// assert!(kleene::RegexBuilder::new("a").build()?.is_match("a"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn new(pattern: &str) -> Self {
        Self { pattern: pattern.into(), options: Options::new(UTF8) }
    }

    /// Compiles the pattern.
    ///
    /// ```
    /// assert!(kleene::RegexBuilder::new("(").build().is_err());
    /// ```
    pub fn build(&self) -> Result<Regex, Error> {
        self.options.compile(vec![self.pattern.clone()]).map(Regex)
    }

    options!();
}

/// Compiles a [`RegexSet`] with options, which are those of [`RegexBuilder`].
///
/// ```
/// assert!(kleene::RegexSetBuilder::new(["a", "b"]).case_insensitive(true).build()?.is_match("B"));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RegexSetBuilder {
    patterns: Vec<String>,
    options: Options,
}

impl RegexSetBuilder {
    /// A builder with the default options.
    ///
    /// ```
    /// assert_eq!(kleene::RegexSetBuilder::new(["a", "b"]).build()?.len(), 2);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn new<I: IntoIterator<Item = S>, S: AsRef<str>>(patterns: I) -> Self {
        Self {
            patterns: patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect(),
            options: Options::new(UTF8),
        }
    }

    /// Compiles the patterns. An error says which is at fault.
    ///
    /// ```
    /// let error = kleene::RegexSetBuilder::new(["a", "("]).build().unwrap_err();
    /// assert!(error.to_string().starts_with("pattern 1: unclosed group"));
    /// ```
    pub fn build(&self) -> Result<RegexSet, Error> {
        self.options.compile(self.patterns.clone()).map(RegexSet)
    }

    options!();
}

impl Regex {
    /// Compiles a pattern. [`RegexBuilder`] has the options.
    ///
    /// ```
    /// assert!(kleene::Regex::new("a+").is_ok() && kleene::Regex::new("a(").is_err());
    /// ```
    pub fn new(pattern: &str) -> Result<Regex, Error> {
        RegexBuilder::new(pattern).build()
    }
}

impl std::str::FromStr for Regex {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

impl TryFrom<&str> for Regex {
    type Error = Error;

    fn try_from(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

impl TryFrom<String> for Regex {
    type Error = Error;

    fn try_from(pattern: String) -> Result<Regex, Error> {
        Regex::new(&pattern)
    }
}

impl RegexSet {
    /// Compiles patterns. [`RegexSetBuilder`] has the options.
    ///
    /// ```
    /// assert!(kleene::RegexSet::new(["a", "b"]).is_ok());
    /// ```
    pub fn new<I: IntoIterator<Item = S>, S: AsRef<str>>(patterns: I) -> Result<Self, Error> {
        RegexSetBuilder::new(patterns).build()
    }

    /// The set that matches nothing.
    ///
    /// ```
    /// assert!(!kleene::RegexSet::empty().is_match(""));
    /// ```
    pub fn empty() -> Self {
        Self::new([""; 0]).expect("there is no pattern to be at fault")
    }
}

impl Default for RegexSet {
    fn default() -> Self {
        Self::empty()
    }
}
