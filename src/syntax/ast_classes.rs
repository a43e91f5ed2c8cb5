//! Changes to the brackets of the default dialect, before regex-syntax translates them.

use regex_syntax::ast::{
    Ast, ClassBracketed, ClassPerlKind, ClassSet, ClassSetBinaryOpKind, ClassSetItem,
    ClassSetRange, ClassSetUnion, ClassUnicode, Flag, Flags, FlagsItem, FlagsItemKind, Group,
    GroupKind, Literal, LiteralKind,
};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, HirKind};

use super::classes::{GAP, contains};

/// Makes each bracket in `ast` right at the surrogates. If case `may_fold`, also spares needless folding.
pub(super) fn prepare(ast: &mut Ast, may_fold: bool) {
    let inner = |ast: &mut Ast| prepare(ast, may_fold);
    match ast {
        Ast::Repetition(repeat) => inner(&mut repeat.ast),
        Ast::Group(group) => inner(&mut group.ast),
        Ast::Alternation(choice) => choice.asts.iter_mut().for_each(inner),
        Ast::Concat(sequence) => sequence.asts.iter_mut().for_each(inner),
        Ast::ClassBracketed(bracket) => {
            let spares_folding = may_fold && has_all_cases(bracket);
            if has_negation(bracket) {
                join_at_gap(bracket);
            }
            if spares_folding {
                heed_case(ast);
            }
        }
        _ => {}
    }
}

/// Whether it has `\w`, `\S` or `\D` in it. Those hold every letter that has another case, so folding
/// would add nothing, and it takes a quarter of a millisecond.
fn has_all_cases(bracket: &ClassBracketed) -> bool {
    let ClassSet::Item(ClassSetItem::Union(union)) = &bracket.kind else { return false };
    union.items.iter().any(|item| match item {
        ClassSetItem::Perl(class) => class.negated != (class.kind == ClassPerlKind::Word),
        _ => false,
    })
}

/// Puts `(?-i:…)` around `ast`.
fn heed_case(ast: &mut Ast) {
    let span = *ast.span();
    let kinds = [FlagsItemKind::Negation, FlagsItemKind::Flag(Flag::CaseInsensitive)];
    let items = kinds.map(|kind| FlagsItem { span, kind }).into();
    let inner = Box::new(std::mem::replace(ast, Ast::empty(span)));
    *ast = Ast::group(Group {
        span,
        kind: GroupKind::NonCapturing(Flags { span, items }),
        ast: inner,
    });
}

/// False only for a plain list of members.
fn has_negation(bracket: &ClassBracketed) -> bool {
    let is_nested = |item: &ClassSetItem| matches!(item, ClassSetItem::Bracketed(_));
    bracket.negated
        || match &bracket.kind {
            ClassSet::Item(ClassSetItem::Union(union)) => union.items.iter().any(is_nested),
            ClassSet::Item(item) => is_nested(item),
            ClassSet::BinaryOp(_) => true,
        }
}

/// What a set holds of the two characters around the surrogates.
#[derive(Clone, Copy, Default)]
struct AtGap {
    holds: [bool; 2],
    /// Some part of it holds just one of them, so two of its ranges may meet there.
    has_edge: bool,
}

impl AtGap {
    fn of(test: impl Fn(char) -> bool) -> Self {
        let holds = GAP.map(test);
        Self { holds, has_edge: holds[0] != holds[1] }
    }

    fn combine(self, other: Self, operator: impl Fn(bool, bool) -> bool) -> Self {
        let holds = [0, 1].map(|side| operator(self.holds[side], other.holds[side]));
        Self { holds, has_edge: self.has_edge || other.has_edge }
    }
}

/// Does for a bracket and those within it what [`negate`](super::classes::negate) does for a class.
fn join_at_gap(bracket: &mut ClassBracketed) -> AtGap {
    let (members, span) = (join_in_set(&mut bracket.kind), bracket.span);
    if bracket.negated && members.has_edge && members.holds == [true; 2] {
        let [start, end] = GAP.map(|c| Literal { span, kind: LiteralKind::Verbatim, c });
        let kind = std::mem::replace(&mut bracket.kind, ClassSet::Item(ClassSetItem::Empty(span)));
        let items = vec![
            ClassSetItem::Bracketed(Box::new(ClassBracketed { span, negated: false, kind })),
            ClassSetItem::Range(ClassSetRange { span, start, end }),
        ];
        bracket.kind = ClassSet::union(ClassSetUnion { span, items });
    }
    AtGap { holds: members.holds.map(|holds| holds != bracket.negated), ..members }
}

fn join_in_set(set: &mut ClassSet) -> AtGap {
    match set {
        ClassSet::Item(item) => join_in_item(item),
        ClassSet::BinaryOp(it) => {
            let (left, right) = (join_in_set(&mut it.lhs), join_in_set(&mut it.rhs));
            left.combine(right, |a, b| match it.kind {
                ClassSetBinaryOpKind::Intersection => a && b,
                ClassSetBinaryOpKind::Difference => a && !b,
                ClassSetBinaryOpKind::SymmetricDifference => a != b,
            })
        }
    }
}

fn join_in_item(item: &mut ClassSetItem) -> AtGap {
    match item {
        ClassSetItem::Empty(_) => AtGap::default(),
        ClassSetItem::Literal(literal) => AtGap::of(|c| c == literal.c),
        ClassSetItem::Range(range) => AtGap::of(|c| (range.start.c..=range.end.c).contains(&c)),
        ClassSetItem::Ascii(class) => AtGap::of(|_| class.negated),
        ClassSetItem::Perl(class) => AtGap::of(|_| class.negated),
        ClassSetItem::Unicode(class) => property_at_gap(class),
        ClassSetItem::Bracketed(bracket) => join_at_gap(bracket),
        ClassSetItem::Union(union) => {
            let each = union.items.iter_mut().map(join_in_item);
            each.fold(AtGap::default(), |all, it| all.combine(it, |a, b| a || b))
        }
    }
}

/// An unknown property is left for the real translation to report.
fn property_at_gap(class: &ClassUnicode) -> AtGap {
    let hir = Translator::new().translate("", &Ast::class_unicode(class.clone()));
    match hir.as_ref().map(|hir| hir.kind()) {
        Ok(HirKind::Class(Class::Unicode(members))) => AtGap::of(|c| contains(members, c)),
        _ => AtGap::default(),
    }
}
