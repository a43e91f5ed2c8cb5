//! Questions about patterns that decide how a command searches for them.

use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::{Hir, HirKind};

use super::{Boundary, Dialect, Pattern, Patterns};

impl Patterns {
    /// The index of a pattern that spells out `byte`, and not just as one member of a class.
    pub fn spelling(&self, byte: u8) -> Option<usize> {
        fn spells(hir: &Hir, byte: u8) -> bool {
            matches!(hir.kind(), HirKind::Literal(literal) if literal.0.contains(&byte))
                || hir.kind().subs().iter().any(|sub| spells(sub, byte))
        }
        self.items.iter().position(|item| match item {
            Pattern::Text(text) => text.contains(&byte),
            Pattern::Tree(hir) => spells(hir, byte),
        })
    }

    /// Whether it makes no difference to search each line by itself: no match holds `terminator`, and no
    /// pattern has an anchor or looks around. As in ripgrep, Perl's patterns never count as such.
    pub fn stay_within_lines(&self, terminator: u8) -> bool {
        let is_anchored = |item: &Pattern| matches!(item, Pattern::Tree(hir) if hir.properties().look_set().contains_anchor());
        self.syntax.dialect != Dialect::Perl
            && self.backtracking.is_empty()
            && self.extended.is_empty()
            && matches!(self.syntax.boundary, Boundary::None | Boundary::Word)
            && !self.items.iter().any(is_anchored)
            && self.shape().barriers.contains(terminator)
    }
}

/// Smart case: whether the patterns spell out some character, and none in upper case. The letters in
/// `\S` or `\p{Lu}` do not count.
pub fn are_lower_case<'a>(texts: impl Iterator<Item = &'a [u8]>, dialect: Dialect) -> bool {
    let mut spelled = Spelled::default();
    for text in texts.map(String::from_utf8_lossy) {
        let is_plain = dialect == Dialect::Fixed || !text.contains(['\\', '(', '[', '{', '.']);
        match (!is_plain).then(|| Parser::new().parse(&text).ok()) {
            None => text.chars().for_each(|c| spelled.add(c)),
            Some(Some(ast)) => {
                let Ok(()) = ast::visit(&ast, &mut spelled);
            }
            Some(None) => spelled.add_unescaped(&text),
        }
    }
    spelled.has_any && !spelled.has_upper
}

#[derive(Default)]
struct Spelled {
    has_any: bool,
    has_upper: bool,
}

impl Spelled {
    fn add(&mut self, c: char) {
        (self.has_any, self.has_upper) = (true, self.has_upper || c.is_uppercase());
    }

    /// For a pattern that regex-syntax cannot parse, such as one with look-around.
    fn add_unescaped(&mut self, text: &str) {
        let mut chars = text.chars().peekable();
        while let Some(c) = chars.next() {
            match (c, chars.next_if(|_| c == '\\')) {
                (_, Some('p' | 'P')) if chars.next() == Some('{') => {
                    _ = chars.find(|&it| it == '}')
                }
                (_, Some(_)) => {}
                (c, None) => self.add(c),
            }
        }
    }
}

impl ast::Visitor for &mut Spelled {
    type Output = ();
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<(), Self::Err> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        if let Ast::Literal(literal) = ast {
            self.add(literal.c);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ClassSetItem::Literal(literal) => self.add(literal.c),
            ClassSetItem::Range(range) => {
                [range.start.c, range.end.c].into_iter().for_each(|c| self.add(c))
            }
            _ => {}
        }
        Ok(())
    }
}
