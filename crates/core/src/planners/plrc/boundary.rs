//! A* over the points between the cells. The graph is never built: its edges come from the cells as they are needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::local::is_open;
use super::query::{BoundaryPoint, Crossing, Node, Parts, Query};
use crate::space::{State, Validity};

struct Frontier {
    /// For each point and then the goal, the cost so far and the crossing that leads there.
    best: Vec<(f32, Option<Crossing>)>,
    /// The bits of a float that is not negative sort as it does.
    open: BinaryHeap<Reverse<(u32, u32, usize)>>,
}

impl Frontier {
    fn offer(&mut self, index: usize, cost: f32, crossing: Crossing, to_go: impl FnOnce() -> f32) {
        if cost < self.best[index].0 {
            self.best[index] = (cost, Some(crossing));
            self.open.push(Reverse(((cost + to_go()).to_bits(), cost.to_bits(), index)));
        }
    }
}

impl Query<'_> {
    fn find_boundary(&mut self, validity: &mut Validity<'_>, cell: usize) {
        let grid = &self.complex.grid;
        self.boundaries.entry(cell).or_insert_with(|| {
            let free_point = |(slot, point)| BoundaryPoint { point, slot, state: grid.state(point) };
            let boundaries = grid.boundary(cell).into_iter().enumerate().map(free_point);
            boundaries.filter(|free_point| !validity.must_stop() && is_open(validity, &free_point.state)).collect()
        });
    }

    /// The crossings that seem cheapest, and what they seem to cost.
    pub fn search(&mut self, validity: &mut Validity<'_>) -> Option<(Vec<Crossing>, f32)> {
        let (space, complex, goal) = (validity.space, self.complex, self.complex.grid.points());
        let least = |from: &State, to: &State| {
            space.metric.as_ref().map_or_else(|| space.apart(from, to), |it| it.least_distance(space.delta(from, to)))
        };
        let (grid, [(first, source), (last, target)], aim) = (&complex.grid, self.ends, self.state(Node::Goal));
        let (outward, inward) =
            (self.roadmaps[&first].ways(validity, source)?, self.roadmaps[&last].ways(validity, target)?);
        let mut frontier = Frontier { best: vec![(f32::INFINITY, None); goal + 1], open: BinaryHeap::new() };
        for (&point, &vertex) in &self.roadmaps[&first].vertices {
            let crossing = Crossing { cell: first, ends: [Node::Start, Node::Point(point)] };
            frontier.offer(point, outward[vertex].0, crossing, || least(&grid.state(point), &aim));
        }
        if first == last {
            frontier.offer(goal, outward[target].0, Crossing { cell: first, ends: [Node::Start, Node::Goal] }, || 0.0);
        }
        while let Some(Reverse((_, cost, point))) = frontier.open.pop().filter(|top| top.0.2 != goal) {
            let (cost, (least_cost, via)) = (f32::from_bits(cost), frontier.best[point]);
            if validity.must_stop() {
                return None;
            } else if cost > least_cost {
                continue;
            }
            if let Some(&vertex) = self.roadmaps[&last].vertices.get(&point) {
                let crossing = Crossing { cell: last, ends: [Node::Point(point), Node::Goal] };
                frontier.offer(goal, cost + inward[vertex].0, crossing, || 0.0);
            }
            // Two crossings of one cell in a row gain nothing over one, except the regression's errors.
            let cell = grid.beyond(point, via?.cell);
            self.find_boundary(validity, cell);
            let (boundaries, fitted, parts) =
                (&self.boundaries[&cell], complex.cells[cell].get()?, self.parts.get(&cell));
            let Some(entry) = boundaries.iter().find(|free_point| free_point.point == point) else { continue };
            let place = (entry.slot, grid.place(point));
            for exit in boundaries {
                let hopeful = cost + least(&entry.state, &exit.state);
                if hopeful >= frontier.best[exit.point].0 {
                    continue;
                }
                let detour = fitted.detour(grid, space.dimensions, [place, (exit.slot, grid.place(exit.point))]);
                let Some(detour) = detour.filter(|detour| hopeful + detour < frontier.best[exit.point].0) else {
                    continue;
                };
                let is_joined =
                    |parts: &Parts| parts.get(&point).is_some_and(|part| parts.get(&exit.point) == Some(part));
                if parts.is_none_or(is_joined) {
                    let crossing = Crossing { cell, ends: [point, exit.point].map(Node::Point) };
                    let cost = cost + space.distance(&entry.state, &exit.state) + detour;
                    frontier.offer(exit.point, cost, crossing, || least(&exit.state, &aim));
                }
            }
        }
        let before = |crossing: &Crossing| match crossing.ends[0] {
            Node::Point(point) => frontier.best[point].1,
            _ => None,
        };
        let mut crossings: Vec<_> = std::iter::successors(Some(frontier.best[goal].1?), before).collect();
        crossings.reverse();
        Some((crossings, frontier.best[goal].0))
    }
}
