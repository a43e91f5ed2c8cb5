//! Grammars in JFLAP's files. There each character is a symbol, and the capitals are nonterminals.

use super::{Error, Grammar, Rule, START, Symbol};
use crate::theory::fault;
use crate::theory::jflap::{self, Kind, element, field};

impl Grammar {
    pub(super) fn with_jflap_rules(mut self, text: &str) -> Result<Self, Error> {
        let (document, Kind::Grammar) = jflap::open(text)? else {
            return Err(Error::Unsuitable(
                "this JFLAP file holds a machine, which is for kleene lang".into(),
            ));
        };
        let (mut ids, mut known) =
            (std::collections::HashMap::new(), std::collections::HashSet::new());
        let (mut line, mut counted) = (1, 0);
        for node in document.descendants().filter(|node| node.has_tag_name("production")) {
            let mut id = |c: char| {
                *ids.entry(c).or_insert_with(|| {
                    self.symbols.push(Symbol { name: c.into(), is_terminal: !c.is_uppercase() });
                    self.symbols.len() - 1
                })
            };
            let mut side =
                |name| Vec::from_iter(field(node, name).unwrap_or_default().chars().map(&mut id));
            let (left, right) = (side("left"), side("right"));
            if left.iter().all(|&it| self.is_terminal(it))
                || (self.rules.is_empty() && left.len() > 1)
            {
                let message = "a left side needs a capital letter, and the first must be just that";
                return Err(fault(text, node.range(), message));
            }
            line += text[std::mem::replace(&mut counted, node.range().start)..counted]
                .matches('\n')
                .count();
            if known.insert((left.clone(), right.clone())) {
                self.rules.push(Rule { left, right, line });
            }
        }
        if self.rules.is_empty() {
            Err(Error::Unsuitable("this JFLAP grammar has no rule".into()))
        } else {
            Ok(self)
        }
    }

    /// The text of a `.jff` file for JFLAP. A nonterminal with a longer name gets a free capital letter.
    pub fn to_jflap(&self) -> Result<String, Error> {
        let is_letter = |name: &str| name.parse().is_ok_and(|c: char| c.is_ascii_uppercase());
        let mut free = Vec::from_iter(
            ('A'..='Z').filter(|&c| self.symbols.iter().all(|it| it.name != c.to_string())),
        );
        let mut names = vec![None; self.symbols.len()];
        let mut name = |id: usize| {
            let Symbol { name, is_terminal } = &self.symbols[id];
            if *is_terminal && name.contains(char::is_uppercase) {
                return Err(Error::Unsuitable(format!(
                    "JFLAP would take the terminal {name} for nonterminals"
                )));
            } else if *is_terminal || is_letter(name) {
                return Ok(name.clone());
            } else if names[id].is_none() && !free.is_empty() {
                let initial =
                    name.chars().find(char::is_ascii_alphabetic).map(|c| c.to_ascii_uppercase());
                names[id] =
                    Some(free.remove(free.iter().position(|&c| Some(c) == initial).unwrap_or(0)));
            }
            names[id].map(String::from).ok_or_else(|| {
                Error::Unsuitable("JFLAP has letters for only 26 nonterminals".into())
            })
        };
        // The first rule names the start, so it must have one.
        let idle = Rule { left: vec![START], right: vec![START], line: 1 };
        let (own, others): (Vec<_>, Vec<_>) =
            self.rules.iter().partition(|rule| rule.left == [START]);
        let mut body = String::new();
        for rule in own.is_empty().then_some(&idle).into_iter().chain(own).chain(others) {
            let mut side = |tag, side: &[usize]| {
                element(tag, &side.iter().map(|&id| name(id)).collect::<Result<String, _>>()?)
            };
            body += &format!(
                "<production>{}{}</production>\n",
                side("left", &rule.left)?,
                side("right", &rule.right)?
            );
        }
        Ok(jflap::file(Kind::Grammar, &body))
    }
}
