//! Checks states, alone or along a line. Sampled checks guide a search; only `continuous` proves a motion free.

use super::findings::{Doubt, Seek, Target};
use super::kernel::{Depth, Pass};
use super::reference::{Reference, Touching};
use super::scratch::Scratch;
use crate::collision::model::compiled_group::CompiledGroup;
use crate::collision::model::obstacles::Obstacles;
use crate::collision::model::robot::Model;
use crate::collision::rigid::{Bounds, Placement};
use crate::collision::shapes::gap::Gap;
use crate::collision::simd::{MAX_LANES, lanes_of, with_lanes};
use crate::error::Contact;
use crate::geometry::Vector;

/// A state touches when it is within this many tolerances, which leaves a motion through it room to be certified.
const STATE_TOLERANCES: f32 = 1.5;

/// Where along a motion something was hit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub at: f64,
    /// The body of the compiled group that hit.
    pub body: u32,
    pub target: Target,
}

/// One thread's checker for one group in one scene. It allocates nothing for a check once its buffers have grown.
pub(crate) struct Checker<'a> {
    pub(crate) model: &'a Model,
    pub(crate) pass: Pass<'a>,
    pub(crate) scratch: Scratch,
    reference: Option<Reference>,
    /// How many states one pass takes.
    pub lanes: usize,
    /// States and intervals checked.
    pub checked: u64,
    /// Pairs checked on their exact geometry.
    pub exact: u64,
    /// Whether proofs use the larger margin of a state check, so that what they pass is sure to pass a second proof.
    pub wary: bool,
}

impl<'a> Checker<'a> {
    /// With `spheres` off, states go to parry and sweeps to the convex pieces alone.
    pub fn new(model: &'a Model, compiled: &'a CompiledGroup, obstacles: &'a Obstacles, spheres: bool) -> Self {
        let depth = if spheres { Depth::Likely } else { Depth::Bodies };
        let tolerance = STATE_TOLERANCES * compiled.tolerance;
        let pass = Pass { compiled, obstacles, itself: true, depth, fails_early: false, tolerance };
        Self {
            model,
            pass,
            scratch: Scratch::for_group(compiled),
            reference: (!spheres).then(|| Reference::new(&pass)),
            lanes: model.width.lanes(),
            checked: 0,
            exact: 0,
            wary: false,
        }
    }

    /// A checker for another thread that gives the same verdicts.
    pub fn for_another_thread(&self) -> Self {
        let mut copy = Self::new(self.model, self.pass.compiled, self.pass.obstacles, self.uses_spheres());
        (copy.pass, copy.wary) = (self.pass, self.wary);
        copy.scratch.findings.tight.clone_from(&self.scratch.findings.tight);
        copy
    }

    pub fn uses_spheres(&self) -> bool {
        self.reference.is_none()
    }

    /// Whether a check may cost many times what it does among a few primitives.
    pub fn has_dear_checks(&self) -> bool {
        !self.uses_spheres() || self.pass.obstacles.bodies.iter().any(|body| body.geometry.halves(0).is_some())
    }

    pub fn obstacle_bounds(&self, body: usize) -> Bounds {
        self.pass.obstacles.bodies[body].placed_bounds()
    }

    pub fn width(&self) -> crate::collision::simd::Width {
        self.model.width
    }

    /// Runs the kinematics alone, on whatever is in the lanes.
    pub fn forward(&mut self) -> bool {
        with_lanes!(self.model.width, |simd, V| self.scratch.batch.forward::<V>(simd, &self.pass.compiled.frames, 0));
        true
    }

    /// Puts the robot at a state in every lane.
    pub(crate) fn place(&mut self, state: &[f32]) {
        self.load([state].into_iter());
        self.forward();
    }

    /// Stops taking a hit on an inner sphere as a collision, which for an open mesh it need not be.
    pub fn distrust_inner_spheres(&mut self) {
        if self.pass.depth != Depth::Bodies {
            self.pass.depth = Depth::Outer;
        }
    }

    /// Switches sampled checks between likely spheres and exact verdicts, and says whether they were exact.
    pub fn set_exact(&mut self, exact: bool) -> bool {
        let was = self.pass.depth != Depth::Likely;
        if matches!(self.pass.depth, Depth::Likely | Depth::Inner) {
            self.pass.depth = if exact { Depth::Inner } else { Depth::Likely };
        }
        was
    }

    /// Lets a proof fail as soon as a sampled check would. That may reject a free motion, but makes failures cheap.
    pub fn set_fails_early(&mut self, fails_early: bool) {
        self.pass.fails_early = fails_early;
    }

    /// Given states that are known to be free, makes sampled checks exact for each pair whose spheres collide there.
    /// Returns whether there was such a pair.
    pub fn check_exactly_where_tight(&mut self, states: &[&[f32]]) -> bool {
        let mut has_changed = false;
        while matches!(self.pass.depth, Depth::Likely | Depth::Inner) {
            let live = self.load(states.iter().copied());
            self.pass.states(self.model.width, &mut self.scratch.batch, live, Seek::Any, &mut self.scratch.findings);
            let Some((_, body, target)) = self.scratch.findings.struck else { break };
            if self.scratch.findings.tight.contains(&(body, target)) {
                self.distrust_inner_spheres();
            }
            self.scratch.findings.tight.push((body, target));
            has_changed = true;
        }
        has_changed
    }

    /// The exact verdict on a few states: the first of them at which something touches or lies inside something else.
    pub fn contact(&mut self, states: &[&[f32]]) -> Option<(usize, Contact)> {
        self.touching(states).map(|(lane, touching)| (lane, self.name(touching)))
    }

    /// `None` if nothing touches at a state. If it is an object that is touched, the owner of each side, and where.
    pub fn object_contact(&mut self, state: &[f32]) -> Option<Option<([usize; 2], Vector)>> {
        let (_, touching) = self.touching(&[state])?;
        let owners = [Target::Robot(touching.body), touching.target].map(|side| self.pass.body(side).owner);
        Some(matches!(touching.target, Target::Obstacle(_)).then_some((owners, touching.point)))
    }

    fn touching(&mut self, states: &[&[f32]]) -> Option<(usize, Touching)> {
        if self.reference.is_some() {
            let live = self.load(states.iter().copied());
            lanes_of(live).find_map(|lane| Some((lane, self.ask_parry(lane)?)))
        } else {
            let surface = self.exact_pass(states, Depth::Outer, Self::touch);
            let inside = self.exact_pass(&states[..surface.map_or(states.len(), |s| s.0)], Depth::Bodies, Self::inside);
            inside.or(surface)
        }
    }

    fn exact_pass(
        &mut self,
        states: &[&[f32]],
        depth: Depth,
        test: fn(&mut Self, &Doubt, usize) -> Option<Vector>,
    ) -> Option<(usize, Touching)> {
        let live = self.load(states.iter().copied());
        self.checked += states.len() as u64;
        Pass { depth, ..self.pass }.states(
            self.model.width,
            &mut self.scratch.batch,
            live,
            Seek::Any,
            &mut self.scratch.findings,
        );
        for lane in lanes_of(live) {
            for index in 0..self.scratch.findings.doubts.len() {
                let doubt @ Doubt { body, target, lanes, .. } = self.scratch.findings.doubts[index];
                if lanes >> lane & 1 == 1
                    && let Some(point) = test(self, &doubt, lane)
                {
                    return Some((
                        lane,
                        Touching { body, target, point: self.target_pose(target, 0, lane).apply(point) },
                    ));
                }
            }
        }
        None
    }

    /// The contact behind a hit, given the state at which it happened.
    pub fn describe(&mut self, hit: Hit, state: &[f32]) -> Contact {
        self.contact(&[state]).map(|found| found.1).unwrap_or_else(|| {
            // It only grazes, too closely to be proved free.
            self.place(state);
            let point = self.target_pose(Target::Robot(hit.body), 0, 0).origin;
            self.name(Touching { body: hit.body, target: hit.target, point })
        })
    }

    fn name(&self, Touching { body, target, point }: Touching) -> Contact {
        let link = |body: u32| {
            let (links, owner) = (&self.model.robot.links, self.pass.compiled.bodies[body as usize].owner);
            let payload = || &self.pass.compiled.rules.payloads[owner - links.len()].attached.object.id;
            links.get(owner).map_or_else(payload, |link| &link.name).clone()
        };
        let other = match target {
            Target::Obstacle(_) => self.pass.obstacles.ids[self.pass.body(target).owner].clone(),
            Target::Robot(body) => link(body),
        };
        Contact { link: link(body), other, point: point.to_array() }
    }

    /// Rounds a count of states up to use some of a pass's spare lanes. Each that comes near an obstacle costs time.
    pub fn fill(&self, count: usize) -> usize {
        if self.reference.is_some() { count } else { count.next_multiple_of(4) }
    }

    /// The same for a proof, which gains more from short intervals.
    pub(crate) fn fill_lanes(&self, count: usize) -> usize {
        count.next_multiple_of(self.lanes.min(8))
    }

    /// Checks `count` states at equal steps inside `from..from + delta`, spread so that a hit shows early.
    pub fn any_hit(&mut self, from: &[f32], delta: &[f32], count: usize) -> Option<Hit> {
        let (passes, step) = (count.div_ceil(self.lanes), 1.0 / (count + 1) as f32);
        (0..passes).find_map(|pass| {
            let shares = (spread(pass, passes)..count).step_by(passes).map(|index| (index + 1) as f32 * step);
            self.along(from, delta, shares, Seek::Any)
        })
    }

    /// Checks `count` states at equal steps after `from` up to `from + delta`, and finds the first that hits. Among
    /// the first `early` of them, any that hits will do.
    pub fn first_hit(&mut self, from: &[f32], delta: &[f32], count: usize, early: usize) -> Option<Hit> {
        let (lanes, step) = (self.lanes, 1.0 / count as f32);
        (0..count).step_by(lanes).find_map(|done| {
            let shares = (done..count.min(done + lanes)).map(|index| (index + 1) as f32 * step);
            let early = ((1_u32 << early.saturating_sub(done).min(lanes)) - 1) as u16;
            self.along(from, delta, shares, Seek::First { early })
        })
    }

    /// Checks `from + delta * share` for one pass of shares, and finds the first that hits.
    pub fn first_of(&mut self, from: &[f32], delta: &[f32], shares: impl Iterator<Item = f32>) -> Option<Hit> {
        self.along(from, delta, shares, Seek::First { early: 0 })
    }

    /// Checks one pass of states. A hit is at its state's index.
    pub fn any_of<'s>(&mut self, states: impl Iterator<Item = &'s [f32]>) -> Option<Hit> {
        let live = self.load(states);
        self.decide(live, Seek::Any).map(|(lane, body, target)| Hit { at: lane as f64, body, target })
    }

    fn along(&mut self, from: &[f32], delta: &[f32], shares: impl Iterator<Item = f32>, seek: Seek) -> Option<Hit> {
        let (mut lanes, mut count) = ([0.0; MAX_LANES], 0);
        for share in shares {
            if count == 0 {
                lanes.fill(share)
            } else {
                lanes[count] = share
            }
            count += 1;
        }
        for ((row, from), delta) in self.scratch.batch.states[0].iter_mut().zip(from).zip(delta) {
            row.0.iter_mut().zip(lanes).for_each(|(position, share)| *position = from + delta * share);
        }
        self.decide((1 << count) - 1, seek).map(|(lane, body, target)| Hit { at: lanes[lane].into(), body, target })
    }

    /// Leaves the robot itself, and the obstacles that are `true`, out of the sweeps that follow. `None` ends that.
    pub fn settle(&mut self, obstacles: Option<&[bool]>) {
        self.pass.itself = obstacles.is_none();
        self.scratch.findings.settled.clear();
        self.scratch.findings.settled.extend(obstacles.into_iter().flatten());
    }

    /// Fills the lanes, the spare ones with the first state so that they widen no bounding box.
    fn load<'s>(&mut self, states: impl Iterator<Item = &'s [f32]>) -> u32 {
        let mut live = 0;
        for (lane, state) in states.enumerate() {
            for (row, &position) in self.scratch.batch.states[0].iter_mut().zip(state) {
                if lane == 0 { row.0.fill(position) } else { row.0[lane] = position }
            }
            live |= 1 << lane;
        }
        live
    }

    /// A lane that hits, as `seek` wants it, with the body and what it hits.
    fn decide(&mut self, live: u32, seek: Seek) -> Option<(usize, u32, Target)> {
        if self.reference.is_some() {
            let lanes = live.count_ones() as usize;
            let mut order = (0..lanes).map(|i| if seek == Seek::Any { spread(i, lanes) } else { i });
            return order.find_map(|lane| self.ask_parry(lane).map(|found| (lane, found.body, found.target)));
        }
        self.checked += u64::from(live.count_ones());
        self.pass.states(self.model.width, &mut self.scratch.batch, live, seek, &mut self.scratch.findings);
        for index in 0..self.scratch.findings.doubts.len() {
            let doubt = self.scratch.findings.doubts[index];
            if let Some(lane) =
                lanes_of(doubt.lanes & self.scratch.findings.live).find(|&lane| self.touch(&doubt, lane).is_some())
            {
                self.scratch.findings.strike(1 << lane, doubt.body, doubt.target, seek);
            }
        }
        self.scratch.findings.struck
    }

    fn ask_parry(&mut self, lane: usize) -> Option<Touching> {
        self.checked += 1;
        let state = self.scratch.batch.states[0].iter().map(|row| row.0[lane]);
        self.reference.as_ref()?.check(self.model, &self.pass, state, &mut self.exact)
    }

    /// A point, in the target's frame, where a doubtful pair touches in one lane.
    fn touch(&mut self, doubt: &Doubt, lane: usize) -> Option<Vector> {
        self.exact += 1;
        let poses = [self.relative_pose(doubt, 0, lane)];
        let gap = self.gap(doubt, &poses, self.pass.tolerance);
        gap.touch(&mut gap.guess())
    }

    /// A point, in the target's frame, of one of a pair that is inside the other.
    fn inside(&mut self, doubt: &Doubt, lane: usize) -> Option<Vector> {
        let (moving, still) =
            (&self.pass.compiled.bodies[doubt.body as usize].geometry, &self.pass.body(doubt.target).geometry);
        let pose = self.relative_pose(doubt, 0, lane);
        let moving_inside =
            moving.find_seed(&moving.bounds(0), |seed| still.contains(pose.apply(seed))).map(|seed| pose.apply(seed));
        moving_inside
            .or_else(|| still.find_seed(&moving.bounds(0).seen(&pose, 0.0), |seed| moving.contains(pose.unapply(seed))))
    }

    pub(crate) fn gap<'g>(&self, doubt: &Doubt, poses: &'g [Placement], margin: f32) -> Gap<'g>
    where
        'a: 'g,
    {
        let (moving, still) = (&self.pass.compiled.bodies[doubt.body as usize], self.pass.body(doubt.target));
        let margin = f64::from(margin + moving.rounding + still.rounding) + self.pass.padding(doubt.body, doubt.target);
        Gap { moving: &moving.geometry, poses, still: &still.geometry, margin, width: self.model.width }
    }

    pub(crate) fn target_pose(&self, target: Target, end: usize, lane: usize) -> Placement {
        let body = self.pass.body(target);
        let own = Placement::new(&body.pose);
        if body.frame == 0 { own } else { self.scratch.batch.pose(end, body.frame, lane).compose(&own) }
    }

    /// The doubtful body's pose in its target's frame.
    pub(crate) fn relative_pose(&self, doubt: &Doubt, end: usize, lane: usize) -> Placement {
        self.target_pose(doubt.target, end, lane).view(&self.target_pose(Target::Robot(doubt.body), end, lane))
    }
}

impl Drop for Checker<'_> {
    fn drop(&mut self) {
        self.scratch.recycle();
    }
}

/// An order of `0..count` that alternates between its halves, from the middle on.
fn spread(index: usize, count: usize) -> usize {
    if index.is_multiple_of(2) { count / 2 + index / 2 } else { index / 2 }
}
