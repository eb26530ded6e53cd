//! Motions that keep path constraints, by projecting each step onto them, after Berenson, Srinivasa, Ferguson and
//! Kuffner, "Manipulation Planning on Constraint Manifolds".

use crate::constraints::PathConstraints;
use crate::kinematics::IkSolver;
use crate::space::{Space, State, Validity};

/// The longest step, in joint space. One that leaves the constraints is halved up to `HALVINGS` times.
const STEP: f32 = 0.45;
const HALVINGS: usize = 3;
/// A step that gets less than this share of its length nearer ends a walk.
const LEAST_HEADWAY: f32 = 0.2;
/// Enough for any walk that gets there.
pub(super) const MOST_STEPS: usize = 200;

pub(super) struct Projection<'v> {
    space: &'v Space,
    constraints: &'v PathConstraints,
    solver: IkSolver,
}

impl<'v> Projection<'v> {
    /// `None` if there are no path constraints.
    pub fn new(&Validity { space, constraints, .. }: &Validity<'v>) -> Option<Self> {
        Some(Self { space, constraints: constraints?, solver: IkSolver::new(space.ranges(false)) })
    }

    /// The states from one towards a target, as far as each edge is proved free and within the constraints.
    pub fn walk(&mut self, validity: &mut Validity<'_>, mut here: State, target: &State, steps: usize) -> Vec<State> {
        let mut walk = vec![here];
        while walk.len() <= steps && here != *target {
            let Some(next) = self.step(validity, &here, target) else { break };
            if !validity.check_motion_coarsely(&here, &next) || validity.certify_motion(&[here, next]).is_err() {
                break;
            }
            walk.push(next);
            here = next;
        }
        walk
    }

    fn step(&mut self, validity: &Validity<'_>, from: &State, target: &State) -> Option<State> {
        let space = self.space;
        let distance = space.apart(from, target);
        (0..=HALVINGS).find_map(|halvings| {
            let length = STEP / (1 << halvings) as f32;
            let next = match distance <= length {
                true => *target,
                false => {
                    let next = self.project(&space.interpolate(from, target, length / distance));
                    next.filter(|next| space.apart(next, target) < distance - LEAST_HEADWAY * length)?
                }
            };
            validity.satisfies_constraints(&[*from, next]).then_some(next)
        })
    }

    /// A state nearby that is well within the constraints.
    pub fn project(&mut self, state: &State) -> Option<State> {
        let space = self.space;
        let mut positions = space.positions(state);
        self.constraints.clamp_joints(&mut positions);
        self.solver
            .solve(&self.constraints.regions, 0.0, &mut positions)
            .then(|| space.wrap(&State::new(positions.iter().map(|&x| x as f32))))
    }
}
