//! Shapes as the checker holds them: convex pieces, sphere trees and voxels, and the distance test between two.

pub(super) mod convex_pieces;
pub(super) mod gap;
pub(super) mod hulls;
mod inside;
pub(super) mod parry_solid;
pub(super) mod solidity;
pub(super) mod spheres;
mod support;
pub(super) mod voxels;
