//! Seeded fuzzing: a damaged file is read, or refused by name. It never panics.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::meshes::binary_stl;
use crate::support::*;

const ROUNDS: u64 = 400;
const WORDS: [&str; 12] =
    ["0", "-1", "1e308", "1e-320", "nan", ".inf", "4294967295", "18446744073709551615", "", "é", "[]", "\0"];

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let start = random.random_range(0..bytes.len());
    let end = bytes.len().min(start + random.random_range(1..40));
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let (range, new) = match random.random_range(0..6) {
        0 => (start..start + 1, vec![random.random()]),
        1 => (start..end, Vec::new()),
        2 => (start..start, bytes[start..end].to_vec()),
        // A changed number keeps the file well-formed, and so reaches deeper.
        _ => {
            let first = start + bytes[start..].iter().position(is_numeric).unwrap_or(0);
            let length = bytes[first..].iter().take_while(|byte| is_numeric(byte)).count();
            (first..first + length, WORDS[random.random_range(0..WORDS.len())].into())
        }
    };
    bytes.splice(range, new);
}

#[test]
fn damaged_files_are_read_or_refused() {
    let texts = SAMPLES.map(|name| (name, sample(name).into_bytes()));
    for (name, original) in texts.into_iter().chain([("binary.stl", binary_stl("solid"))]) {
        let mut refused = 0;
        for seed in 0..ROUNDS {
            let (mut bytes, mut random) = (original.clone(), Xoshiro256PlusPlus::seed_from_u64(seed));
            (0..=seed % 3).for_each(|_| mutate(&mut bytes, &mut random));
            let result = std::panic::catch_unwind(|| read_as(name, bytes));
            if let Err(error) = result.unwrap_or_else(|_| panic!("{name} panics with seed {seed}")) {
                assert!(error.message.contains(name), "seed {seed}: {error}");
                refused += 1;
            }
        }
        assert!(0 < refused && refused < ROUNDS, "{name}: {refused} refused");
    }
}
