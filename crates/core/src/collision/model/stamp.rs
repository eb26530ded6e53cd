//! Fingerprints of what a check depends on. Stores hold them, so they must not change between releases.

use xxhash_rust::xxh3::xxh3_64;

use super::body::Body;
use super::obstacles::{Obstacles, Rules};
use crate::collision::hash::{halves, hash_words};
use crate::collision::rigid::{Bounds, Rigid};
use crate::collision::shapes::convex_pieces::ConvexPieces;

/// One body of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    /// From its object's id and its place in that object.
    pub name: u64,
    /// From its shape, its pose and the links that may touch it.
    pub exact: u64,
    /// The low and the high corner of its box.
    pub corners: [f32; 6],
}

impl Obstacles {
    /// A stamp for each body.
    pub fn stamps(&self) -> impl Iterator<Item = Stamp> {
        self.bodies.chunk_by(|a, b| a.owner == b.owner).flat_map(move |bodies| {
            let (id, touchers) = (xxh3_64(self.ids[bodies[0].owner].as_bytes()), &self.touchers[bodies[0].owner]);
            (0..).zip(bodies).map(move |(index, body): (u64, &Body)| {
                let exact = hash_shape(&body.geometry, &body.pose, touchers.iter().map(|&link| link as u32));
                let Bounds { low: [a, b, c], high: [d, e, f] } = body.placed_bounds();
                // A cloud's box changes with every stray point, though it shows the same room.
                let corners =
                    if matches!(body.geometry, ConvexPieces::Cloud(_)) { [0.0; 6] } else { [a, b, c, d, e, f] };
                Stamp { name: id.wrapping_add(index), exact, corners }
            })
        })
    }
}

fn hash_shape(geometry: &ConvexPieces, pose: &Rigid, more: impl Iterator<Item = u32>) -> u64 {
    let (kind, sizes) = match *geometry {
        ConvexPieces::Box { half } => (1, half),
        ConvexPieces::Ball { radius } => (2, [radius; 3]),
        ConvexPieces::Cylinder { half, radius } => (3, [half, radius, radius]),
        ConvexPieces::Cone { half, radius } => (4, [half, radius, radius]),
        ConvexPieces::Mesh(ref hulls) => (hulls.hash, [0.0; 3]),
        ConvexPieces::Cloud(ref voxels) => (voxels.hash, [0.0; 3]),
    };
    let numbers = sizes.iter().chain(pose.axes.as_flattened()).chain(&pose.origin);
    hash_words(kind, numbers.map(|x| x.to_bits()).chain(more))
}

/// From the joints around a group, the pairs that are skipped, the padding and the payloads. Axes at 0 are left out.
pub(crate) fn hash_surroundings(positions: &[f64], own_joints: usize, rules: &Rules) -> u64 {
    let positions =
        if positions[own_joints..].iter().all(|&axis| axis == 0.0) { &positions[..own_joints] } else { positions };
    let carried = rules.payloads.iter().flat_map(|payload| &payload.solids);
    let carried = carried.map(|solid| hash_shape(&solid.geometry, &solid.pose.into(), [solid.link as u32].into_iter()));
    let words =
        positions.iter().map(|position| position.to_bits()).chain(rules.skipped.bits.iter().copied()).chain(carried);
    hash_words(0, words.flat_map(halves).chain(rules.padding.iter().map(|padding| padding.to_bits())))
}
