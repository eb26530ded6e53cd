//! Which parts of a mesh are closed.

use crate::geometry::Mesh;

#[derive(Debug)]
pub(crate) struct Solidity {
    /// One vertex of each connected component.
    pub seeds: Vec<u32>,
    /// For each vertex, whether its component is closed.
    pub(super) closed: Vec<bool>,
    pub(super) any_closed: bool,
    /// Whether the closed components are wound consistently, which tells an overlap from a cavity.
    pub(super) wound: bool,
}

impl Solidity {
    pub fn new(mesh: &Mesh) -> Self {
        let mut parent: Vec<u32> = (0..mesh.vertices().len() as u32).collect();
        let mut edges = Vec::with_capacity(3 * mesh.triangles().len());
        for &[a, b, c] in mesh.triangles() {
            for (from, to) in [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to) {
                let (low, high) = (root(&mut parent, from), root(&mut parent, to));
                parent[low.max(high) as usize] = low.min(high);
                edges.push(u64::from(from.min(to)) << 33 | u64::from(from.max(to)) << 1 | u64::from(from < to));
            }
        }
        edges.sort_unstable();
        let uses = || edges.chunk_by(|a, b| a >> 1 == b >> 1);
        let mut closed = vec![true; parent.len()];
        for edge in uses().filter(|edge| edge.len() % 2 == 1) {
            closed[root(&mut parent, (edge[0] >> 33) as u32) as usize] = false;
        }
        let closed: Vec<bool> = (0..parent.len() as u32).map(|v| closed[root(&mut parent, v) as usize]).collect();
        let balanced = |edge: &[u64]| 2 * edge.iter().filter(|&e| e & 1 == 1).count() == edge.len();
        Self {
            seeds: (0..parent.len() as u32).filter(|&v| parent[v as usize] == v).collect(),
            wound: uses().all(|edge| !closed[(edge[0] >> 33) as usize] || balanced(edge)),
            any_closed: closed.contains(&true),
            closed,
        }
    }

    pub fn is_one_solid(&self) -> bool {
        self.any_closed && self.seeds.len() == 1
    }
}

fn root(parent: &mut [u32], mut vertex: u32) -> u32 {
    while parent[vertex as usize] != vertex {
        parent[vertex as usize] = parent[parent[vertex as usize] as usize];
        vertex = parent[vertex as usize];
    }
    vertex
}
