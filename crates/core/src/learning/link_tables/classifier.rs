//! One request's predictions from the tables.

use std::sync::{Arc, LazyLock};

use super::fit::{COST_SCALE, MOST_COST, UNKNOWN, load};
use super::grid::MOST_VOXELS;
use super::tables::LinkTables;
use fearless_simd::prelude::*;

use crate::collision::simd::{Lanes, MAX_LANES, Row, with_lanes};
use crate::collision::{Bounds, Poses};
use crate::learning::PredictedEdge;
use crate::memory::Experience;
use crate::space::{Random, State, Validity};

/// Loose bodies beyond this many share boxes.
const MOST_BOXES: usize = 8;
const LANES: Row = Row([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);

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

    /// Predicts several edges together, each at about the share `density` of its samples, or at more if lanes are left
    /// over. An edge's first contact is where it is first likelier to collide than `enough`.
    pub fn edges(&mut self, edges: &mut [PredictedEdge], density: f32, enough: f32) {
        let samples: usize = edges.iter().map(|edge| edge.count).sum();
        let room = ((samples as f32 * density) as usize).max(edges.len()).next_multiple_of(self.lanes) - edges.len();
        for edge in edges.iter_mut() {
            edge.guess.segments.clear();
            edge.guess.segments.resize(edge.count.min(1 + edge.count * room / samples), None);
            (edge.guess.probability, edge.guess.first_contact) = (0.0, None);
        }
        // The first edge that is not done, and how many of its segments are.
        let (mut first, mut done, probabilities) = (0, 0, &*PROBABILITIES);
        while first < edges.len() {
            let lookups = with_lanes!(self.tables.links.width, |simd, V| {
                self.load_edges::<V>(simd, &edges[first..], done);
                self.look_up::<V>(simd)
            });
            let mut lane = 0;
            while let Some(PredictedEdge { guess, .. }) = edges.get_mut(first).filter(|_| lane < self.lanes) {
                let count = (guess.segments.len() - done).min(self.lanes - lane);
                for (segment, lane) in guess.segments[done..done + count].iter_mut().zip(lane..) {
                    *segment = lookups.probability(lane, probabilities);
                }
                let worst = lookups.costs[lane..lane + count].iter().fold(0, |worst, &cost| cost.max(worst));
                guess.probability = guess.probability.max(probabilities[usize::from(worst)]);
                if guess.probability > enough {
                    guess.first_contact = guess.segments.iter().position(|&risk| risk > Some(enough));
                }
                lane += count;
                (first, done) =
                    if done + count < guess.segments.len() { (first, done + count) } else { (first + 1, 0) };
            }
        }
    }

    /// Fills the lanes with the middles of some edges' segments, but for the first `done`.
    #[inline(always)]
    fn load_edges<V: Lanes>(&mut self, simd: V::Token, edges: &[PredictedEdge], done: usize) {
        let mut segments = V::load(simd, &LANES) + done as f32;
        let mut left = V::LEN + done;
        for PredictedEdge { from, delta, count, guess } in edges {
            let length = guess.segments.len();
            // An edge's samples come after each of its steps, so their middle is half a step on.
            let shares = (segments + 0.5) * (1.0 / length as f32) + 0.5 / *count as f32;
            let is_reached = segments.simd_ge(0.0);
            for (row, (&from, &delta)) in self.poses.states().iter_mut().zip(from.iter().zip(delta.iter())) {
                is_reached.select(shares.mul_add(shares.all(delta), shares.all(from)), V::load(simd, row)).store(row);
            }
            if left <= length {
                break;
            }
            (segments, left) = (segments - length as f32, left - length);
        }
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
