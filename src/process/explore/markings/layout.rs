//! Markings packed into words. Each place has a field, which is widened when it overflows.

use itertools::Itertools;

use crate::process::common::{PlaceId, Tokens};
use crate::process::reduced::{Net, Place};

#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    width: u32,
}

impl Field {
    fn mask(self) -> u64 {
        u64::MAX >> (64 - self.width) << self.shift
    }

    fn top(self) -> u64 {
        1 << (self.shift + self.width - 1)
    }
}

/// The bits of a sparse vector, or of a set of places, that are in one word.
#[derive(Clone, Copy)]
pub struct Bits {
    pub word: usize,
    pub bits: u64,
    /// The top bit of each field in that word.
    pub tops: u64,
}

pub type Sparse = Box<[Bits]>;

/// A count has outgrown its field: the lowest whose top bit is among these.
pub struct Overflow(pub Bits);

/// Whether `marking` has at least the counts in `tokens`: whether subtracting them borrows nowhere.
#[inline]
pub fn covers(marking: &[u64], tokens: &[Bits]) -> bool {
    tokens.iter().all(|&Bits { word, bits, tops }| {
        let held = marking[word];
        (!held & bits | (!held | bits) & held.wrapping_sub(bits)) & tops == 0
    })
}

/// Whether `words` has none of the bits in `set`.
#[inline]
pub fn avoids(words: &[u64], set: &[Bits]) -> bool {
    set.iter().all(|part| words[part.word] & part.bits == 0)
}

/// The positions of the bits that are set.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// The top bit of each field in `word` that is not zero.
#[inline]
pub fn marked(word: u64, tops: u64) -> u64 {
    ((word & !tops).wrapping_add(!tops) | word) & tops
}

/// Each widening compiles the net again. Fields of one width are widened one at a time until that
/// has cost about so many places, and then all together.
const PLACES_TO_RECOMPILE: usize = 8_192;

#[derive(Clone)]
pub struct Packing {
    fields: Vec<Field>,
    /// The width that each field had when it overflowed, for every overflow so far.
    outgrown: Vec<u32>,
    /// For each word, the top bit of each field.
    pub tops: Vec<u64>,
}

impl Packing {
    /// One with room for the start, and for the count on any arc.
    pub fn new(net: &Net) -> Packing {
        let mut widths = vec![1; net.places.len()];
        let arcs = net
            .transitions
            .iter()
            .flat_map(|it| [&it.needs, &it.gives].into_iter().chain(&it.unless));
        for &(place, count) in arcs.chain([&net.start]).flatten() {
            widths[place] = widths[place].max(count.ilog2() + 1);
        }
        Packing::of_widths(widths.into_iter())
    }

    fn of_widths(widths: impl Iterator<Item = u32>) -> Packing {
        let (mut layout, mut shift) =
            (Packing { fields: Vec::new(), outgrown: Vec::new(), tops: vec![0] }, 0);
        for width in widths {
            if shift + width > 64 {
                layout.tops.push(0);
                shift = 0;
            }
            let field = Field { word: layout.tops.len() - 1, shift, width };
            layout.tops[field.word] |= field.top();
            layout.fields.push(field);
            shift += width;
        }
        layout
    }

    /// The same, with twice the bits for the place that overflowed, and perhaps for others like it.
    pub fn widened(&self, net: &Net, Overflow(carries): Overflow) -> Packing {
        let lowest = carries.bits & carries.bits.wrapping_neg();
        let is_full = |field: &Field| field.word == carries.word && field.top() == lowest;
        let full = self.fields.iter().position(is_full).expect("a carry leaves some field");
        let width = self.fields[full].width;
        assert!(width < 64, "no run is long enough to make 2^64 messages");
        let earlier = self.outgrown.iter().filter(|&&outgrown| outgrown == width).count();
        let widens_all = earlier * self.fields.len() >= PLACES_TO_RECOMPILE;
        let is_channel = |place: PlaceId| matches!(net.places[place], Place::Channel);
        let widths = self.fields.iter().enumerate().map(|(place, field)| {
            let is_alike = field.width == width && is_channel(place) == is_channel(full);
            if place == full || widens_all && is_alike { 64.min(2 * width) } else { field.width }
        });
        Packing { outgrown: [&self.outgrown[..], &[width]].concat(), ..Packing::of_widths(widths) }
    }

    /// What adds a marking in the `old` layout to an empty one in this.
    pub fn converter(&self, old: &Packing) -> impl Fn(&[u64], &mut [u64]) + use<> {
        // Neighbouring fields mostly move together.
        let moves = old.fields.iter().zip(&self.fields).map(|(old, new)| {
            ((old.word, new.word, new.shift.wrapping_sub(old.shift) % 64), old.mask())
        });
        let merge = |one: (_, u64), next: (_, u64)| {
            if one.0 == next.0 { Ok((one.0, one.1 | next.1)) } else { Err((one, next)) }
        };
        let moves = moves.coalesce(merge).collect_vec();
        move |old, new| {
            for &((from, to, turn), mask) in &moves {
                new[to] |= (old[from] & mask).rotate_left(turn);
            }
        }
    }

    pub fn words(&self) -> usize {
        self.tops.len()
    }

    /// The position of a place's top bit, among those of all words.
    pub fn position(&self, place: PlaceId) -> usize {
        let field = self.fields[place];
        64 * field.word + field.top().trailing_zeros() as usize
    }

    pub fn count(&self, marking: &[u64], place: PlaceId) -> u64 {
        let field = self.fields[place];
        (marking[field.word] & field.mask()) >> field.shift
    }

    pub fn unpack(&self, marking: &[u64]) -> Vec<u64> {
        (0..self.fields.len()).map(|place| self.count(marking, place)).collect()
    }

    /// The union of some parts, a word at a time.
    pub fn merged(&self, parts: impl Iterator<Item = (usize, u64)>) -> Sparse {
        let parts = parts.filter(|&(_, bits)| bits != 0).sorted_unstable().collect_vec();
        let union = |alike: &[(usize, u64)]| {
            let (word, bits) = (alike[0].0, alike.iter().fold(0, |all, (_, bits)| all | bits));
            Bits { word, bits, tops: self.tops[word] }
        };
        parts.chunk_by(|a, b| a.0 == b.0).map(union).collect()
    }

    pub fn counts(&self, tokens: &Tokens) -> Sparse {
        let fields = tokens.iter().map(|&(place, count)| (self.fields[place], count));
        self.merged(fields.map(|(field, count)| (field.word, count << field.shift)))
    }

    /// The top bit of each of `places`.
    pub fn flags(&self, places: &[PlaceId]) -> Sparse {
        self.merged(places.iter().map(|&place| (self.fields[place].word, self.fields[place].top())))
    }

    /// All the bits of each of `places`.
    pub fn masks(&self, places: &[PlaceId]) -> Sparse {
        self.merged(
            places.iter().map(|&place| (self.fields[place].word, self.fields[place].mask())),
        )
    }

    /// Every word of `sparse`.
    pub fn dense(&self, sparse: &[Bits]) -> Vec<u64> {
        let mut words = vec![0; self.words()];
        sparse.iter().for_each(|part| words[part.word] = part.bits);
        words
    }
}
