//! What all of JFLAP's files have in common. They are XML, and name their kind in `<type>`.

use roxmltree::{Document, Node};

use super::Error;
use super::text::fault;

/// The kinds of file that we read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Automaton,
    Mealy,
    Moore,
    Grammar,
}

const KINDS: [(&str, Result<Kind, &str>); 11] = [
    ("fa", Ok(Kind::Automaton)),
    ("mealy", Ok(Kind::Mealy)),
    ("moore", Ok(Kind::Moore)),
    ("grammar", Ok(Kind::Grammar)),
    ("pda", Err("a pushdown automaton")),
    ("turing", Err("a Turing machine")),
    ("turingbb", Err("a Turing machine")),
    ("re", Err("a regular expression")),
    ("lsystem", Err("an L-system")),
    ("regular pumping lemma", Err("a pumping lemma")),
    ("context-free pumping lemma", Err("a pumping lemma")),
];

pub(crate) fn is_jflap(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with("<?xml") || (text.starts_with('<') && text.contains("</structure>"))
}

pub(crate) fn open(text: &str) -> Result<(Document<'_>, Kind), Error> {
    let document = Document::parse(text)
        .map_err(|error| Error::Unsuitable(format!("malformed XML: {error}")))?;
    let root = document.root_element();
    let name = field(root, "type").filter(|_| root.has_tag_name("structure"));
    let name = name.ok_or_else(|| {
        fault(text, root.range(), "expected JFLAP's <structure>, with its <type>")
    })?;
    let name = name.trim();
    match KINDS
        .iter()
        .find(|known| known.0 == name)
        .map_or(Err("something unknown"), |known| known.1)
    {
        Ok(kind) => Ok((document, kind)),
        Err(what) => Err(Error::Unsuitable(format!(
            "this JFLAP file holds {what} ({name}); only finite automata, Mealy and Moore machines and grammars can be read"
        ))),
    }
}

/// The text of the child with this name, if there is one. A comment may divide that text.
pub(crate) fn field(node: Node<'_, '_>, name: &str) -> Option<String> {
    let child = node.children().find(|child| child.has_tag_name(name))?;
    Some(child.children().filter(Node::is_text).filter_map(|part| part.text()).collect())
}

/// `text` as it stands between tags or in quotes.
pub(crate) fn escaped(text: &str) -> Result<String, Error> {
    let spell = |c: char| match c {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => Ok(format!("&#{};", c as u32)),
        '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => {
            Err(Error::Unsuitable(format!("XML cannot hold the character {}", c.escape_unicode())))
        }
        _ => Ok(c.into()),
    };
    text.chars().map(spell).collect()
}

pub(crate) fn element(name: &str, text: &str) -> Result<String, Error> {
    Ok(if text.is_empty() {
        format!("<{name}/>")
    } else {
        format!("<{name}>{}</{name}>", escaped(text)?)
    })
}

pub(crate) fn file(kind: Kind, body: &str) -> String {
    let name = KINDS.iter().find(|known| known.1 == Ok(kind)).map_or("", |known| known.0);
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<structure>\n<type>{name}</type>\n{body}</structure>\n"
    )
}
