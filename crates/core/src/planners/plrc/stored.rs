//! Complexes in the memory.
//!
//! Each is kept under a hash of its design, its bounds and its scene. One more entry for each design says which was
//! built last and in what scene, so that it can serve as a hint once something has moved.

use std::sync::Arc;

use rand::RngExt;

use super::cell::{Cell, partitions};
use super::partition::Partition;
use super::{Complex, DOUBLINGS, Design, MOST_JOINTS};
use crate::collision::{Stamp, halves, hash_words};
use crate::memory::{Context, Experience};
use crate::planners::Search;
use crate::space::{Space, State};

/// It changes with the layout, or with the meaning of what is stored.
const VERSION: u64 = 1;
/// The joints around the group may have moved this far for a complex to be a hint.
const NEARBY: f32 = 0.02;

fn bounds(space: &Space) -> [State; 2] {
    [0, 1].map(|side| State::new((0..space.dimensions).map(|joint| space.bounds(joint, false)[side])))
}

fn bits(states: &[State; 2]) -> impl Iterator<Item = u32> {
    states.iter().flat_map(|state| &state[..MOST_JOINTS]).map(|x| x.to_bits())
}

/// The key of the entry that says which complex is the latest, and that of the complex for this request.
fn keys(space: &Space, experience: &Experience<'_>, design: Design) -> [u64; 2] {
    let Design { level, cells, samples, points, tolerance } = design;
    let (scales, is_max) = space.metric.map_or((State::default(), false), |metric| (metric.scales(), metric.is_max));
    let settings =
        [level as f64, cells, samples, points, tolerance, is_max.into(), (!space.steering.is_straight()).into()];
    let settings = settings.into_iter().flat_map(|x| halves(x.to_bits()));
    let latest = hash_words(VERSION, settings.chain(bits(&[scales, space.periods])));
    let context = [experience.context.compiled, experience.context.scene].into_iter().flat_map(halves);
    [latest, hash_words(latest, context.chain(bits(&bounds(space))))]
}

fn name(key: u64) -> String {
    format!("plrc_star/{key:016x}")
}

/// Stored numbers, which may come from any file.
struct Reader(std::vec::IntoIter<u32>);

impl Reader {
    fn open(experience: &Experience<'_>, key: u64) -> Option<Self> {
        let model = experience.stored_model(&name(key))?;
        Some(Self(Vec::from_iter(model.bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word))).into_iter()))
    }

    fn long(&mut self) -> Option<u64> {
        Some(u64::from(self.0.next()?) | u64::from(self.0.next()?) << 32)
    }

    fn floats(&mut self, count: usize) -> Option<Vec<f32>> {
        (0..count).map(|_| self.0.next().map(f32::from_bits).filter(|x| x.is_finite())).collect()
    }

    fn list(&mut self) -> Option<Vec<f32>> {
        let count = self.0.next()?;
        self.floats(count as usize)
    }

    fn complex(mut self, space: &Space, design: Design) -> Option<Complex> {
        let (seed, bounds) = (self.long()?, [self.floats(MOST_JOINTS)?, self.floats(MOST_JOINTS)?].map(State::new));
        let complex = Complex::new(space, bounds, design, seed);
        while let Some(cell) = self.0.next() {
            let (slot, faces) = (complex.cells.get(cell as usize)?, complex.grid.faces(cell as usize).len());
            slot.set(Cell((0..partitions(faces)).map(|_| self.list().map(Partition)).collect::<Option<_>>()?)).ok()?;
        }
        Some(complex)
    }
}

fn list(numbers: &[f32]) -> impl Iterator<Item = u32> {
    [numbers.len() as u32].into_iter().chain(numbers.iter().map(|x| x.to_bits()))
}

pub(super) fn encode(complex: &Complex) -> Vec<u32> {
    let mut words = Vec::from_iter(halves(complex.seed).into_iter().chain(bits(&complex.grid.bounds)));
    for (index, cell) in (0..).zip(&complex.cells).filter_map(|(index, cell)| Some((index, cell.get()?))) {
        words.push(index);
        words.extend(cell.0.iter().flat_map(|partition| list(&partition.0)));
    }
    words
}

pub(super) fn keep(search: &Search<'_, '_>, complex: &Complex) {
    let Some(experience) = search.experience.filter(|_| complex.design.level <= DOUBLINGS) else { return };
    let ([latest, own], Context { posture, stamps, .. }) =
        (keys(search.space, experience, complex.design), &experience.context);
    let store = |key, words: Vec<u32>| {
        experience.store_model(
            &name(key),
            complex.built() as u64,
            words.into_iter().flat_map(u32::to_le_bytes).collect(),
        );
    };
    store(own, encode(complex));
    if complex.is_complete() && complex.design.level == 0 {
        let bodies =
            stamps.iter().flat_map(|stamp| halves(stamp.name).into_iter().chain(stamp.corners.map(f32::to_bits)));
        store(latest, halves(own).into_iter().chain(list(posture)).chain(bodies).collect());
    }
}

/// The complex for this very scene, as far as it has been built.
pub(super) fn or_new(search: &mut Search<'_, '_>, design: Design) -> Complex {
    let (space, seed) = (search.space, search.random.random());
    let read = |experience| Reader::open(experience, keys(space, experience, design)[1])?.complex(space, design);
    let kept = search.experience.and_then(read).filter(|complex| complex.grid.bounds == bounds(space));
    kept.unwrap_or_else(|| Complex::new(space, bounds(space), design, seed))
}

/// If this scene has no complex, the latest one, provided that its scene was like this one and it holds the ends.
pub(super) fn similar(search: &Search<'_, '_>, design: Design) -> Option<Complex> {
    let (space, experience) = (search.space, search.experience?);
    let [latest, own] = keys(space, experience, design);
    let mut reader = Reader::open(experience, latest).filter(|_| experience.stored_model(&name(own)).is_none())?;
    let (key, posture) = (reader.long()?, reader.list()?);
    let body = || Some(Stamp { name: reader.long()?, exact: 0, corners: reader.floats(6)?.try_into().ok()? });
    let then = Context { stamps: Arc::from_iter(std::iter::from_fn(body)), ..experience.context.clone() };
    let is_alike = then.resembles(experience.scene)
        && 2 * then.stamps.len() >= experience.scene.stamps.len()
        && posture.iter().zip(then.posture.iter()).all(|(a, b)| (a - b).abs() < NEARBY);
    let complex = Reader::open(experience, key).filter(|_| is_alike)?.complex(space, design)?;
    let [low, high] = &complex.grid.bounds;
    let holds = |end: &State| *end == end.zip(low, f32::max).zip(high, f32::min);
    (complex.is_complete() && [search.start, search.goal].iter().all(|end| holds(&space.clamp(end)))).then_some(complex)
}
