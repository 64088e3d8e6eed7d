//! A numbered set of markings.

use hashbrown::HashTable;

use crate::process::common::StateId;

pub struct Store {
    /// The words in one marking.
    width: usize,
    words: Vec<u64>,
    table: HashTable<StateId>,
}

#[inline]
pub fn hash(marking: &[u64]) -> u64 {
    marking.iter().fold(0x243F_6A88_85A3_08D3, |hash, word| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    })
}

impl Store {
    pub fn new(width: usize) -> Store {
        Store { width, words: Vec::new(), table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn get(&self, state: StateId) -> &[u64] {
        &self.words[state as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, marking: &[u64]) -> Option<StateId> {
        // Most markings are too short to be worth a call to `memcmp`.
        let is_same =
            |&state: &StateId| self.get(state).iter().zip(marking).all(|(one, other)| one == other);
        self.table.find(hash, is_same).copied()
    }

    /// Adds a marking that is not there.
    pub fn add(&mut self, hashed: u64, marking: &[u64]) -> StateId {
        let state = self.len() as StateId;
        if self.table.len() == self.table.capacity() {
            self.index(2 * self.len() + 16);
        }
        self.words.extend_from_slice(marking);
        self.table.insert_unique(hashed, state, |_| unreachable!("the table has buffers"));
        state
    }

    /// Builds the table afresh. That reads the markings in order, and never holds two tables.
    fn index(&mut self, capacity: usize) {
        self.table = HashTable::new();
        self.table = HashTable::with_capacity(capacity - capacity / 8);
        for (marking, state) in self.words.chunks_exact(self.width).zip(0..) {
            self.table
                .insert_unique(hash(marking), state, |_| unreachable!("the table has buffers"));
        }
    }

    /// Rewrites each marking into `width` words, which start as zeros.
    pub fn convert(&mut self, width: usize, convert: impl Fn(&[u64], &mut [u64])) {
        let mut words = vec![0; self.len() * width];
        for (old, new) in self.words.chunks_exact(self.width).zip(words.chunks_exact_mut(width)) {
            convert(old, new);
        }
        (self.width, self.words) = (width, words);
        self.index(self.len() + self.len() / 4 + 16);
    }
}
