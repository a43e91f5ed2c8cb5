//! Building expressions by the laws of regular algebra, so that they come out short.

use super::expr::Expr;

impl Expr {
    pub fn size(&self) -> usize {
        match self {
            Expr::Concat(parts) | Expr::Union(parts) => {
                1 + parts.iter().map(Expr::size).sum::<usize>()
            }
            Expr::Repeat(body, ..) => 1 + body.size(),
            Expr::Set(chars) => 1 + chars.ranges().len() / 16,
            Expr::Look(_) => 1,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Expr::Concat(parts) | Expr::Union(parts) => {
                1 + parts.iter().map(Expr::depth).max().unwrap_or(0)
            }
            Expr::Repeat(body, ..) => 1 + body.depth(),
            Expr::Set(_) | Expr::Look(_) => 0,
        }
    }

    fn is_nullable(&self) -> bool {
        match self {
            Expr::Concat(parts) => parts.iter().all(Expr::is_nullable),
            Expr::Union(branches) => branches.iter().any(Expr::is_nullable),
            Expr::Repeat(body, min, _) => *min == 0 || body.is_nullable(),
            Expr::Set(_) | Expr::Look(_) => false,
        }
    }

    /// It as a sequence.
    pub fn parts(&self) -> &[Expr] {
        if let Expr::Concat(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn branches(&self) -> &[Expr] {
        if let Expr::Union(branches) = self { branches } else { std::slice::from_ref(self) }
    }

    /// The `x` of `x*`.
    pub fn starred(&self) -> Option<&Expr> {
        if let Expr::Repeat(body, 0, None) = self { Some(body) } else { None }
    }

    /// The `x` of `x x*` or `x* x`.
    fn plussed(&self) -> Option<&Expr> {
        let ends = [self.parts().split_last()?, self.parts().split_first()?];
        ends.into_iter().find_map(|(end, rest)| end.starred().filter(|body| body.parts() == rest))
    }

    /// Whether it is plain to see that `self` is a star that holds all of `other`.
    fn absorbs(&self, other: &Expr) -> bool {
        let Some(body) = self.starred() else { return false };
        match other {
            _ if other == body || body.branches().contains(other) => true,
            Expr::Set(chars) => body
                .branches()
                .iter()
                .any(|own| matches!(own, Expr::Set(own) if chars.minus(own).is_empty())),
            Expr::Concat(parts) | Expr::Union(parts) => parts.iter().all(|part| self.absorbs(part)),
            Expr::Repeat(inner, ..) => self.absorbs(inner),
            Expr::Look(_) => false,
        }
    }

    pub fn concat<'a>(all: impl IntoIterator<Item = &'a Expr>) -> Expr {
        let mut parts: Vec<Expr> = Vec::new();
        for part in all.into_iter().flat_map(Expr::parts) {
            // Beside a star, what may be empty and is within the star adds nothing.
            let is_spare = |star: &Expr, other: &Expr| {
                star.starred().is_some() && other.is_nullable() && star.absorbs(other)
            };
            while parts.pop_if(|last| is_spare(part, last)).is_some() {}
            match parts.last() {
                _ if *part == Expr::NOTHING => return Expr::NOTHING,
                Some(last) if is_spare(last, part) => {}
                _ => parts.push(part.clone()),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Expr::Concat(parts) }
    }

    pub fn union<'a>(all: impl IntoIterator<Item = &'a Expr>) -> Expr {
        let mut branches: Vec<Expr> = Vec::new();
        for branch in all.into_iter().flat_map(Expr::branches) {
            let mut merges = branches
                .iter()
                .enumerate()
                .filter_map(|(index, known)| Some((index, known.merged(branch)?)));
            match merges.next() {
                Some((index, merged)) => branches[index] = merged,
                None => branches.push(branch.clone()),
            }
        }
        // A branch that has grown into a star may hold others that came before it.
        for index in (0..branches.len()).rev() {
            let holds =
                |(at, other): (usize, &Expr)| at != index && other.absorbs(&branches[index]);
            if branches.iter().enumerate().any(holds) {
                branches.remove(index);
            }
        }
        let nullable = branches.iter().filter(|branch| branch.is_nullable()).count();
        branches.retain(|branch| nullable < 2 || *branch != Expr::EMPTY_WORD);
        if branches.len() == 1 { branches.remove(0) } else { Expr::Union(branches) }
    }

    /// The union of two branches as one, if there is a short way.
    fn merged(&self, other: &Expr) -> Option<Expr> {
        for (one, other) in [(self, other), (other, self)] {
            match (one, other) {
                (Expr::Set(one), Expr::Set(other)) => return Some(Expr::Set(one.union(other))),
                _ if one == other || one.absorbs(other) => return Some(one.clone()),
                _ if *other == Expr::EMPTY_WORD && one.plussed().is_some() => {
                    return one.plussed().map(Expr::star);
                }
                _ => {}
            }
        }
        let (one, other) = (self.parts(), other.parts());
        let front = one.iter().zip(other).take_while(|(a, b)| a == b).count();
        let back = one[front..]
            .iter()
            .rev()
            .zip(other[front..].iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        (front + back > 0).then(|| {
            let middle = Expr::union(
                &[one, other].map(|parts| Expr::concat(&parts[front..parts.len() - back])),
            );
            Expr::concat(one[..front].iter().chain([&middle]).chain(&one[one.len() - back..]))
        })
    }

    pub fn star(&self) -> Expr {
        // Within a star, no branch needs a star or the empty word of its own.
        fn bare(expr: &Expr) -> Vec<&Expr> {
            match (expr, expr.starred().or_else(|| expr.plussed())) {
                (_, Some(body)) => bare(body),
                (Expr::Union(parts), _) => parts.iter().flat_map(bare).collect(),
                (Expr::Concat(parts), _) if expr.is_nullable() => {
                    parts.iter().flat_map(bare).collect()
                }
                _ => vec![expr],
            }
        }
        match Expr::union(bare(self)) {
            body if body == Expr::NOTHING => Expr::EMPTY_WORD,
            body => Expr::Repeat(Box::new(body), 0, None),
        }
    }
}
