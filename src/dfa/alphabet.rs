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
        let mut members = vec![ByteSet::ALL];
        for set in sets {
            for index in 0..members.len() {
                let (inside, outside) = (members[index] & set, members[index] & !set);
                if !inside.is_empty() && !outside.is_empty() {
                    members[index] = inside;
                    members.push(outside);
                }
            }
        }
        members.sort_by_cached_key(|class| class.iter().next());
        let mut class_of = [0; 256];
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
