//! One request's predictions from the tables.

use std::sync::{Arc, LazyLock};

use super::fit::{COST_SCALE, MOST_COST, UNKNOWN, load};
use super::grid::MOST_VOXELS;
use super::tables::LinkTables;
use fearless_simd::prelude::*;

use crate::collision::simd::{Lanes, MAX_LANES, Row, with_lanes};
use crate::collision::{Bounds, Poses};
use crate::learning::EdgeGuess;
use crate::memory::Experience;
use crate::space::{Random, State, Validity};

/// Loose bodies beyond this many share boxes.
const MOST_BOXES: usize = 8;

/// The probability of a collision for each sum of the tables' entries.
static PROBABILITIES: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|cost| 1.0 - (-(cost as f32) / COST_SCALE).exp()));

pub(crate) struct TableClassifier {
    tables: Arc<LinkTables>,
    poses: Poses,
    lanes: usize,
    /// Around the bodies that the tables have not learned.
    loose: Vec<Bounds>,
    /// Whether a body that they have learned is gone, so that they predict collisions where there are none.
    pub has_lost_an_object: bool,
}

/// For each lane the sum of its entries, and a bit if there is not enough information.
struct Lookups {
    costs: [u8; MAX_LANES],
    unknown: u32,
}

impl Lookups {
    /// One link that is likely to collide settles it, whatever is known of the others.
    fn probability(&self, lane: usize, probabilities: &[f32; 256]) -> Option<f32> {
        let probability = probabilities[usize::from(self.costs[lane % MAX_LANES])];
        (self.unknown >> lane & 1 == 0 || probability > 0.5).then_some(probability)
    }
}

impl TableClassifier {
    /// `None` until there are tables for the request's posture.
    pub fn new(validity: &Validity<'_>, experience: &Experience<'_>) -> Option<Self> {
        let (tables, stamps) = (LinkTables::latest(experience, validity)?, &experience.scene.stamps);
        let loose: Vec<_> = (0..stamps.len()).filter(|&body| !tables.fixed.contains(&stamps[body])).collect();
        let around = |bodies: &[usize]| {
            bodies.iter().fold(Bounds::EMPTY, |all, &body| all.join(&validity.checker.obstacle_bounds(body)))
        };
        Some(Self {
            poses: tables.links.poses(),
            lanes: tables.links.width.lanes(),
            has_lost_an_object: stamps.len() - loose.len() < tables.fixed.len(),
            loose: loose.chunks(loose.len().div_ceil(MOST_BOXES).max(1)).map(around).collect(),
            tables,
        })
    }

    /// A state near another that is made of remembered free ones.
    pub fn free_near(&self, state: &State, random: &mut Random) -> Option<State> {
        self.tables.free.near(state, random)
    }

    /// Gives each state its probability of collision, or `None` for not enough information.
    pub fn states(&mut self, states: &mut [(State, Option<f32>)]) {
        for pass in states.chunks_mut(self.lanes) {
            load(&mut self.poses, pass.iter().map(|(state, _)| &state[..]));
            let lookups = with_lanes!(self.tables.links.width, |simd, V| self.look_up::<V>(simd));
            pass.iter_mut().enumerate().for_each(|(lane, state)| state.1 = lookups.probability(lane, &PROBABILITIES));
        }
    }

    /// Predicts the states after each of `count` equal steps along a motion. It stops after a pass in which one is
    /// likelier to collide than `enough`, and that is the first contact.
    pub fn motion(&mut self, from: &State, delta: &State, count: usize, enough: f32, guess: &mut EdgeGuess) {
        const LANES: Row = Row([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);
        let probabilities = &*PROBABILITIES;
        guess.segments.clear();
        (guess.probability, guess.first_contact) = (0.0, None);
        while guess.segments.len() < count && guess.first_contact.is_none() {
            let done = guess.segments.len();
            let lookups = with_lanes!(self.tables.links.width, |simd, V| {
                let shares = (V::load(simd, &LANES) + (done + 1) as f32) * (1.0 / count as f32);
                for (row, (&from, &delta)) in self.poses.states().iter_mut().zip(from.iter().zip(delta.iter())) {
                    shares.mul_add(shares.all(delta), shares.all(from)).store(row);
                }
                self.look_up::<V>(simd)
            });
            let live = self.lanes.min(count - done);
            guess.segments.extend((0..live).map(|lane| lookups.probability(lane, probabilities)));
            let worst = lookups.costs[..live].iter().fold(0, |worst, &cost| cost.max(worst));
            guess.probability = guess.probability.max(probabilities[usize::from(worst)]);
            if guess.probability > enough {
                guess.first_contact = guess.segments.iter().position(|&risk| risk > Some(enough));
            }
        }
        guess.segments.resize(count, None);
    }

    #[inline(always)]
    fn look_up<V: Lanes>(&mut self, simd: V::Token) -> Lookups {
        let (mut costs, mut flags, mut unknown) = ([0_u8; MAX_LANES], [0_u8; MAX_LANES], 0);
        self.tables.links.forward::<V>(simd, &mut self.poses);
        for table in &self.tables.tables {
            let points = self.poses.locate::<V>(simd, &table.point);
            let (voxels, mut entries) = (table.grid.voxels(points), [0; MAX_LANES]);
            for lane in 0..V::LEN {
                entries[lane] = table.entries[usize::from(voxels[lane]) % MOST_VOXELS];
            }
            for lane in 0..MAX_LANES {
                costs[lane] = costs[lane].saturating_add(entries[lane] & MOST_COST);
                flags[lane] |= entries[lane];
            }
            let Some(radius) = table.point.radius else { continue };
            for bounds in &self.loose {
                let offset = points.beyond(bounds.low, bounds.high);
                unknown |= offset.dot(offset).at_most(points.x.all(radius * radius));
            }
        }
        for (lane, flags) in flags.into_iter().enumerate() {
            unknown |= u32::from(flags & UNKNOWN != 0) << lane;
        }
        Lookups { costs, unknown }
    }
}
