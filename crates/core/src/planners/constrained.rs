//! A search that keeps orientations: two trees whose every step is projected onto the constraints, after Berenson,
//! Srinivasa, Ferguson and Kuffner, "Manipulation Planning on Constraint Manifolds".

use rand::RngExt;

use crate::constraints::PathConstraints;
use crate::kinematics::IkSolver;
use crate::space::{Nearest, Random, State, Validity};

/// The longest step, in joint space. One that leaves the constraints is halved up to `HALVINGS` times.
const STEP: f32 = 0.45;
const HALVINGS: usize = 3;
/// A step that gets less than this share of its length nearer ends a walk.
const LEAST_HEADWAY: f32 = 0.2;
/// The share of samples drawn around a state of the tree, how far around, and the steps taken towards one.
const LOCAL: f64 = 0.7;
const RANGE: f32 = 1.2;
const STEPS_TO_SAMPLE: usize = 3;
const MOST_STEPS: usize = 200;
/// How many random shortcuts are tried for each corner of the first path.
const SHORTCUTS: usize = 2;

/// Every edge that it makes is proved free and within the constraints.
pub(crate) struct ConstrainedSearch<'a, 'v> {
    pub constraints: &'a PathConstraints,
    pub solver: &'a mut IkSolver,
    pub validity: &'a mut Validity<'v>,
    pub random: &'a mut Random,
}

struct Tree {
    /// Each state, and its parent unless it is a root.
    nodes: Vec<(State, Option<usize>)>,
    index: Nearest,
}

impl Tree {
    fn add(&mut self, state: State, parent: Option<usize>) -> usize {
        self.index.push(&state);
        self.nodes.push((state, parent));
        self.nodes.len() - 1
    }

    fn branch(&self, node: usize) -> impl Iterator<Item = State> {
        std::iter::successors(Some(node), |&node| self.nodes[node].1).map(|node| self.nodes[node].0)
    }
}

impl ConstrainedSearch<'_, '_> {
    /// Whether a whole path keeps the constraints.
    pub fn keeps(&self, path: &[State]) -> bool {
        let space = self.validity.space;
        let ends =
            |edge: &[State]| [edge[0], edge[0] + space.delta(&edge[0], &edge[1])].map(|end| space.positions(&end));
        path.windows(2).map(ends).all(|[from, to]| self.constraints.between(&from, &to))
    }

    /// A path from the start to any of the goals, or `None` when told to stop.
    pub fn connect(&mut self, start: State, goals: &[State]) -> Option<Vec<State>> {
        self.validity.checker.set_exact(true);
        let mut trees = [&[start], goals].map(|roots| {
            let mut tree = Tree { nodes: Vec::new(), index: self.validity.nearest() };
            roots.iter().for_each(|&root| _ = tree.add(root, None));
            self.validity.checker.admit(&[&roots[0]]);
            tree
        });
        let (space, mut side, mut node) = (self.validity.space, 0, 0);
        let mut is_new = true;
        while !self.validity.must_stop() {
            let state = trees[side].nodes[node].0;
            if is_new && let (facing, true) = self.grow(&mut trees[1 - side], &state, MOST_STEPS) {
                let [first, second] = if side == 0 { [node, facing] } else { [facing, node] };
                let mut path: Vec<_> = trees[0].branch(first).collect();
                path.reverse();
                path.extend(trees[1].branch(second).skip(1));
                path.resize(path.len().max(2), start);
                return Some(path);
            }
            side = usize::from(trees[1].nodes.len() < trees[0].nodes.len()) ^ usize::from(self.random.random_bool(0.2));
            let (tree, mut sample) = (&mut trees[side], space.sample(self.random));
            if self.random.random_bool(LOCAL) {
                let around = tree.nodes[self.random.random_range(0..tree.nodes.len())].0;
                sample = space.clamp(&(around + space.jitter(self.random) * RANGE));
            }
            let (known, sample) = (tree.nodes.len(), self.project(&sample).unwrap_or(sample));
            node = self.grow(tree, &sample, STEPS_TO_SAMPLE).0;
            is_new = node >= known;
        }
        None
    }

    /// Replaces stretches of a path with shorter walks.
    pub fn shorten(&mut self, path: &mut Vec<State>) {
        let space = self.validity.space;
        for attempt in 0..SHORTCUTS * path.len() {
            if path.len() < 3 || self.validity.must_stop() {
                return;
            }
            let from = self.random.random_range(0..if attempt % 3 == 0 { 1 } else { path.len() - 2 });
            let to = self.random.random_range(if attempt % 3 == 1 { path.len() - 1 } else { from + 2 }..path.len());
            let length = 0.98 * space.length(&path[from..=to]);
            if space.distance(&path[from], &path[to]) < length {
                let walk = self.walk(path[from], &path[to], MOST_STEPS);
                if walk.last() == Some(&path[to]) && space.length(&walk) < length {
                    path.splice(from..=to, walk);
                }
            }
        }
        let mut corner = 1;
        while corner + 1 < path.len() && !self.validity.must_stop() {
            let skip = [path[corner - 1], path[corner + 1]];
            if self.keeps(&skip) && self.validity.check_and_certify(&skip) {
                _ = path.remove(corner)
            } else {
                corner += 1
            }
        }
    }

    /// The last node reached from the tree towards a target, and whether it is the target.
    fn grow(&mut self, tree: &mut Tree, target: &State, steps: usize) -> (usize, bool) {
        let near = tree.index.nearest(target).0;
        let walk = self.walk(tree.nodes[near].0, target, steps);
        (walk[1..].iter().fold(near, |parent, &state| tree.add(state, Some(parent))), walk.last() == Some(target))
    }

    /// The states from one towards a target, as far as it gets.
    fn walk(&mut self, mut here: State, target: &State, steps: usize) -> Vec<State> {
        let mut walk = vec![here];
        while walk.len() <= steps && here != *target {
            let Some(next) = self.step(&here, target).filter(|&next| self.validity.check_and_certify(&[here, next]))
            else {
                break;
            };
            walk.push(next);
            here = next;
        }
        walk
    }

    fn step(&mut self, from: &State, target: &State) -> Option<State> {
        let space = self.validity.space;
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
            self.keeps(&[*from, next]).then_some(next)
        })
    }

    fn project(&mut self, state: &State) -> Option<State> {
        let space = self.validity.space;
        let mut positions = space.positions(state);
        self.solver
            .solve(&self.constraints.regions, 0.0, &mut positions)
            .then(|| space.wrap(&State::new(positions.iter().map(|&x| x as f32))))
    }
}
