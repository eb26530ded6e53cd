//! The learned free space: around each vertex, a ball that reaches to its witness, the nearest known collision.

use crate::planners::graph::Graph;
use crate::space::{Space, State};

#[derive(Clone, Copy)]
struct Ball {
    /// Infinite until it has a witness.
    radius: f32,
    witness: Option<u32>,
}

const UNBOUNDED: Ball = Ball { radius: f32::INFINITY, witness: None };

pub(super) struct Balls {
    /// One for each vertex.
    balls: Vec<Ball>,
    /// Each with how far it still holds. A doubtful one counts as farther away.
    witnesses: Vec<(State, f32)>,
}

impl Balls {
    /// The balls of the start and the goal.
    pub fn new() -> Self {
        Self { balls: vec![UNBOUNDED; 2], witnesses: Vec::new() }
    }

    /// `None` for a vertex that has no witness yet.
    pub fn radius(&self, vertex: usize) -> Option<f32> {
        self.balls[vertex].witness.map(|_| self.balls[vertex].radius)
    }

    /// The next vertex inherits the nearest of its neighbours' witnesses, and then offers it to them (Algorithm 3).
    pub fn add(&mut self, space: &Space, centres: &[State], near: &[usize]) {
        let vertex = self.balls.len();
        self.balls.push(UNBOUNDED);
        near.iter().for_each(|&other| _ = self.offer(space, centres, vertex, self.balls[other].witness));
        near.iter().for_each(|&other| _ = self.offer(space, centres, other, self.balls[vertex].witness));
    }

    /// Offers a collision to some vertices, and keeps it if one takes it.
    pub fn trim(
        &mut self,
        space: &Space,
        centres: &[State],
        vertices: impl Iterator<Item = usize>,
        witness: (State, f32),
    ) {
        let id = Some(self.witnesses.len() as u32);
        self.witnesses.push(witness);
        if vertices.filter(|&vertex| self.offer(space, centres, vertex, id)).count() == 0 {
            self.witnesses.pop();
        }
    }

    pub fn trim_around(&mut self, space: &Space, graph: &Graph, vertex: usize, witness: State) {
        self.trim(space, &graph.states, around(graph, vertex), (witness, 1.0));
    }

    fn offer(&mut self, space: &Space, centres: &[State], vertex: usize, witness: Option<u32>) -> bool {
        let ball = &mut self.balls[vertex];
        let Some(id) = witness.filter(|_| witness != ball.witness) else { return false };
        let (state, relevance) = &self.witnesses[id as usize];
        let radius = space.delta(&centres[vertex], state).norm() / relevance;
        (radius < ball.radius).then(|| *ball = Ball { radius, witness }).is_some()
    }
}

/// A vertex and all that were ever its neighbours.
pub(super) fn around(graph: &Graph, vertex: usize) -> impl Iterator<Item = usize> {
    graph.incident[vertex].iter().map(move |&edge| graph.edges[edge].other_end(vertex)).chain([vertex])
}
