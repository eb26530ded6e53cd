//! Fingerprints of what a check depends on. Stores hold them, so they must not change between releases.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::body::Body;
use super::form::Form;
use super::obstacles::{Obstacles, Rules};
use super::rigid::Bounds;

/// One body of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    /// From its object's id and its place in that object.
    pub name: u64,
    /// From its shape, its pose and the links that may touch it.
    pub exact: u64,
    /// The low and the high corner of its box.
    pub corners: [f32; 6],
}

/// Hashes numbers by their little-endian bytes.
pub(crate) fn hash_words(seed: u64, words: impl IntoIterator<Item = u32>) -> u64 {
    let (mut hash, mut buffer, mut filled) = (seed, [0; 128], 0);
    for word in words {
        if filled == buffer.len() {
            (hash, filled) = (xxh3_64_with_seed(&buffer, hash), 0);
        }
        buffer[filled..filled + 4].copy_from_slice(&word.to_le_bytes());
        filled += 4;
    }
    xxh3_64_with_seed(&buffer[..filled], hash)
}

pub(crate) fn halves(word: u64) -> [u32; 2] {
    [word as u32, (word >> 32) as u32]
}

impl Obstacles {
    /// A stamp for each body.
    pub fn stamps(&self) -> impl Iterator<Item = Stamp> {
        self.bodies.chunk_by(|a, b| a.owner == b.owner).flat_map(move |bodies| {
            let (id, touchers) = (xxh3_64(self.ids[bodies[0].owner].as_bytes()), &self.touchers[bodies[0].owner]);
            (0..).zip(bodies).map(move |(index, body): (u64, &Body)| {
                let (kind, sizes) = match body.form {
                    Form::Box { half } => (1, half),
                    Form::Ball { radius } => (2, [radius; 3]),
                    Form::Cylinder { half, radius } => (3, [half, radius, radius]),
                    Form::Cone { half, radius } => (4, [half, radius, radius]),
                    Form::Mesh(ref hulls) => (hulls.hash, [0.0; 3]),
                };
                let numbers = sizes.iter().chain(body.pose.axes.as_flattened()).chain(&body.pose.origin);
                let exact =
                    hash_words(kind, numbers.map(|x| x.to_bits()).chain(touchers.iter().map(|&link| link as u32)));
                let Bounds { low: [a, b, c], high: [d, e, f] } = body.placed_bounds();
                Stamp { name: id.wrapping_add(index), exact, corners: [a, b, c, d, e, f] }
            })
        })
    }
}

/// From the joints around a group, the pairs that are skipped and the padding.
pub(super) fn hash_surroundings(positions: &[f64], rules: &Rules) -> u64 {
    let words =
        positions.iter().map(|position| position.to_bits()).chain(rules.skipped.bits.iter().copied()).flat_map(halves);
    hash_words(0, words.chain(rules.padding.iter().map(|padding| padding.to_bits())))
}
