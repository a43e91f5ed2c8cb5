use crate::syntax::ByteSet;

/// The bytes, in groups that an automaton does not tell apart. A table needs one column a group.
#[derive(Clone, Debug)]
pub struct ByteClasses {
    class_of: [u8; 256],
    /// In the order of their lowest bytes.
    members: Vec<ByteSet>,
}

impl ByteClasses {
    /// The fewest classes of which each of `sets` is a union.
    pub fn new(sets: impl IntoIterator<Item = ByteSet>) -> Self {
        let (mut members, mut class_of) = (vec![ByteSet::ALL], [0; 256]);
        for set in sets {
            let mut rest = set;
            while let Some(byte) = rest.iter().next() {
                let class = &mut members[usize::from(class_of[usize::from(byte)])];
                let (inside, outside) = (*class & set, *class & !set);
                rest = rest & !inside;
                if !outside.is_empty() {
                    *class = outside;
                    inside
                        .iter()
                        .for_each(|byte| class_of[usize::from(byte)] = members.len() as u8);
                    members.push(inside);
                }
            }
        }
        members.sort_by_cached_key(|class| class.iter().next());
        for (class, set) in members.iter().enumerate() {
            set.iter().for_each(|byte| class_of[usize::from(byte)] = class as u8);
        }
        Self { class_of, members }
    }

    /// The number of classes.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// The class of each byte.
    #[inline]
    pub fn map(&self) -> &[u8; 256] {
        &self.class_of
    }

    /// The class of `byte`.
    #[inline]
    pub fn of(&self, byte: u8) -> usize {
        self.class_of[usize::from(byte)].into()
    }

    /// The bytes of a class.
    pub fn members(&self, class: usize) -> ByteSet {
        self.members[class]
    }

    /// One byte of a class, or `None` past the last class.
    pub fn sample(&self, class: usize) -> Option<u8> {
        self.members.get(class)?.iter().next()
    }
}
