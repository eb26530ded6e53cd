//! Zucker, Kuffner and Bagnell, "Adaptive workspace biasing for sampling-based planners": `rrt_connect` with samples
//! from a distribution over the workspace that is trained on its own searches.

mod detour;
mod features;
mod gibbs;
mod grid;
mod policy;
mod sampler;
mod settings;
#[cfg(test)]
mod tests;
mod tip_solver;

use rand::RngExt;

use super::collision_predictor::CollisionPredictor;
use super::rrt_connect::{self, Extend, Local, RANGE, Sample, Slide, Step};
use super::{PlannerInfo, Search, SettingInfo, Trees};
use crate::space::State;
use policy::{Policy, Round};
use sampler::Sampler;
use settings::{CREDIT, DETOUR, FAR, NEAR, RATE, SAMPLES, SHARE, SLIDE, VISIBILITY, VOXELS};

pub(super) const PLANNERS: &[PlannerInfo] = &[PlannerInfo::new(
    "workspace_rrt",
    "`rrt_connect`, sampling the parts of the workspace that it has learned to be of use",
    &[RANGE, SHARE, SLIDE, VOXELS, SAMPLES, RATE, CREDIT, NEAR, FAR, VISIBILITY, DETOUR],
    plan,
)];

const WEIGHTS: [SettingInfo; features::FEATURES] = [NEAR, FAR, VISIBILITY, DETOUR];

/// A search of fewer rounds takes a shorter step. Any sample would have served it, so it says little.
const TELLING_ROUNDS: f64 = 50.0;

struct Biased<'v> {
    sampler: Option<Sampler<'v>>,
    share: f64,
    /// Where the other samples come from, if not from the whole space.
    local: Option<Local>,
    /// For each round its voxel, and the checks and the trees' sizes before it.
    log: Vec<(Option<usize>, u64, [usize; 2])>,
}

impl Sample for Biased<'_> {
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State {
        let sampler = self.sampler.as_mut().filter(|_| search.random.random_bool(self.share));
        let (voxel, state) = sampler.map(|sampler| sampler.draw(search)).unzip();
        self.log.push((voxel, search.validity.checker.checked, trees.sizes()));
        state.unwrap_or_else(|| match &mut self.local {
            Some(local) => local.sample(search, trees, side, range),
            None => search.space.sample(&mut search.random),
        })
    }
}

impl Biased<'_> {
    fn rounds(&self, trees: &Trees, meeting: [usize; 2], checked: u64) -> Vec<Round> {
        let ends = self.log.iter().skip(1).map(|next| next.1).chain([checked]);
        let round = |(&(voxel, ..), end): (&(_, _, _), u64)| Round {
            voxel,
            checks: (end - self.log[0].1) as f64,
            is_on_path: false,
        };
        let mut rounds: Vec<_> = self.log.iter().zip(ends).map(round).collect();
        for side in 0..2 {
            for node in trees.ancestry(side, meeting[side]).into_iter().filter(|&node| node != 0) {
                rounds[self.log.partition_point(|round| round.2[side] <= node) - 1].is_on_path = true;
            }
        }
        rounds
    }
}

fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let [range, share, slide, voxels, samples, rate, credit] =
        [RANGE, SHARE, SLIDE, VOXELS, SAMPLES, RATE, CREDIT].map(|setting| search.settings.get(&setting));
    let first = Policy::new(WEIGHTS.map(|weight| search.settings.get(&weight)).into());
    let latest = |search: &Search<'_, '_>| search.experience.and_then(Policy::load).unwrap_or(first);
    let mut policy = latest(search);
    let sampler = if share > 0.0 { Some(Sampler::new(search, voxels as usize, &policy.weights)?) } else { None };
    // A search whose path failed its certification has used some of the samples.
    let used = search.data.figures.first().map_or(0.0, |samples| samples.1);
    let (trees, rounds) = (Trees::new(search.validity, [search.start, search.goal]), (samples - used) as usize);
    let local = (slide >= 0.5).then(|| Local::new(search.space, Slide::LOCAL));
    let mut biased = Biased { sampler, share, local, log: Vec::new() };
    let (range, predictor) = (range as f32, &mut CollisionPredictor::plain());
    let meeting = match biased.local.is_some() {
        true => rrt_connect::grow(search, &mut biased, &mut Slide(predictor), &trees, range, rounds),
        false => rrt_connect::grow(search, &mut biased, &mut Step, &trees, range, rounds),
    };
    trees.show(search);
    if let Some(sampler) = &biased.sampler {
        sampler.show(search);
        if let (Some(experience), Some(meeting), true) = (search.experience, meeting, rate > 0.0) {
            // Another request may have taken a step in the meantime.
            policy = latest(search);
            let rounds = biased.rounds(&trees, meeting, search.validity.checker.checked);
            let rate = rate * (rounds.len() as f64 / TELLING_ROUNDS).min(1.0);
            policy.learn(&sampler.gibbs, &rounds, rate, credit >= 0.5);
            policy.store(experience);
        }
    }
    let (samples, nodes) = (used + biased.log.len() as f64, trees.sizes().iter().sum::<usize>() as f64);
    search.data.figures = vec![("samples", samples), ("nodes", nodes), ("episodes", policy.episodes as f64)];
    search.data.figures.extend(WEIGHTS.iter().map(|weight| weight.name).zip(policy.weights.to_array()));
    meeting.map(|meeting| trees.path(meeting))
}
