//! One request's use of a complex: search its boundaries, refine the result, and search again if that fails.

use std::collections::{BTreeMap, HashMap};

use super::local::Local;
use super::{Complex, OPTIMIZER};
use crate::planners::Search;
use crate::planners::shortener::shorten_at_random;
use crate::space::{State, Validity};

#[derive(Clone, Copy)]
pub(super) enum Node {
    Start,
    Point(usize),
    Goal,
}

#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub cell: usize,
    pub ends: [Node; 2],
}

/// For each free point of a cell's boundary, which connected part of the cell it is in.
pub(super) type Parts = HashMap<usize, usize>;

/// A free point of a cell's boundary, and its slot among all of the cell's points.
pub(super) struct BoundaryPoint {
    pub point: usize,
    pub slot: usize,
    pub state: State,
}

pub(super) struct Query<'a> {
    pub complex: &'a Complex,
    /// The cell of the start and of the goal, each with the vertex in its roadmap.
    pub ends: [(usize, usize); 2],
    /// By cell, as far as they have been needed.
    pub roadmaps: BTreeMap<usize, Local>,
    pub boundaries: BTreeMap<usize, Vec<BoundaryPoint>>,
    /// What overrules the classifier in each cell where a crossing has failed.
    pub parts: BTreeMap<usize, Parts>,
    /// The crossings that were found last, and what they seemed to cost.
    found: Option<(Vec<Crossing>, f32)>,
    dropped: usize,
}

impl<'a> Query<'a> {
    /// A certified path. `None` if the complex has none, or when told to stop.
    pub fn answer(search: &mut Search<'_, '_>, complex: &'a Complex) -> Option<Vec<State>> {
        let (roadmaps, boundaries, parts) = Default::default();
        let mut query = Self { complex, ends: [(0, 0); 2], roadmaps, boundaries, parts, found: None, dropped: 0 };
        query.add_ends(search);
        let built = complex.build(search, &|| ());
        let path = complex.is_complete().then(|| query.solve(search)).flatten();
        query.report(search, built, path.as_deref());
        path
    }

    fn add_ends(&mut self, search: &mut Search<'_, '_>) {
        let complex = self.complex;
        self.ends = [search.start, search.goal].map(|end| {
            let cell = complex.grid.cell_of(&search.space.wrap(&end));
            (cell, self.roadmap(search.validity, cell).add_end(search.validity, &complex.grid, cell, end))
        });
    }

    pub fn roadmap(&mut self, validity: &mut Validity<'_>, cell: usize) -> &mut Local {
        self.roadmaps.entry(cell).or_insert_with(|| Local::new(validity, self.complex.layout(), cell))
    }

    pub fn state(&self, node: Node) -> State {
        let end = |(cell, vertex): (usize, usize)| self.roadmaps[&cell].states[vertex];
        match node {
            Node::Start => end(self.ends[0]),
            Node::Point(point) => self.complex.grid.state(point),
            Node::Goal => end(self.ends[1]),
        }
    }

    fn solve(&mut self, search: &mut Search<'_, '_>) -> Option<Vec<State>> {
        let rounds = search.settings.get(&OPTIMIZER) as usize;
        'search: loop {
            self.found = self.search(search.validity);
            let (crossings, _) = self.found.clone()?;
            let mut path = vec![search.start];
            for crossing in crossings {
                let Some(corners) = self.refine(search, crossing, rounds > 0) else {
                    let roadmap = self.roadmap(search.validity, crossing.cell);
                    let components = roadmap.components();
                    let parts = roadmap.vertices.iter().map(|(&point, &vertex)| (point, components[vertex])).collect();
                    self.parts.insert(crossing.cell, parts);
                    self.dropped += 1;
                    continue 'search;
                };
                path.extend(&corners[1..]);
            }
            shorten_at_random(search.validity, &mut path, &mut search.random, rounds);
            return Some(path);
        }
    }

    fn report(&self, search: &mut Search<'_, '_>, built: usize, path: Option<&[State]>) {
        let (complex, most) = (self.complex, search.most_graph_edges);
        let (crossings, estimate) = self.found.clone().unwrap_or_default();
        let counts = [
            ("cells", complex.cells.len()),
            ("cells_built", built),
            ("doublings", complex.design.level),
            ("numbers", complex.numbers()),
            ("crossings", crossings.len()),
            ("crossings_dropped", self.dropped),
        ];
        let costs = path.map(|path| [("estimated_cost", estimate), ("refined_cost", search.space.length(path))]);
        let costs = costs.into_iter().flatten().map(|(name, cost)| (name, cost.into()));
        search.data.figures = counts.into_iter().map(|(name, count)| (name, count as f64)).chain(costs).collect();
        search.data.cells = (0..complex.cells.len()).take(most).map(|cell| complex.grid.corners(cell)).collect();
        search.data.samples =
            self.boundaries.values().flatten().take(most).map(|free_point| (free_point.state, 0.0)).collect();
        let lines = crossings.iter().map(|crossing| crossing.ends.map(|node| self.state(node)));
        let earlier = std::mem::take(&mut search.graph);
        search.show(lines.chain(self.roadmaps.values().flat_map(Local::lines)));
        // If this complex was not finished, the report on the one before it stands.
        if search.graph.len() < earlier.len() && path.is_none() {
            search.graph = earlier;
        }
    }
}
