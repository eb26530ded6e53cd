//! The hash behind every fingerprint that a store holds, so it must not change between releases.

use xxhash_rust::xxh3::xxh3_64_with_seed;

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
