use rand::{RngExt, SeedableRng};

use super::super::rigid::widen;
use super::super::simd::Width;
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::parry_solid::ParrySolid;
use crate::collision::shapes::spheres::{Sphere, fit};
use crate::geometry::{Iso, Vector};
use crate::space::Random;
use crate::{Mesh, Pose, Shape, Solid, testing};

/// Whether a leaf and all its ancestors hold the point.
fn covers(tree: &[Sphere], point: Vector) -> bool {
    let mut children = std::iter::successors(Some(1), |&child| Some(child + tree.get(child)?.span as usize));
    let in_child = |child: usize| child < tree.len() && covers(&tree[child..child + tree[child].span as usize], point);
    widen(tree[0].centre).distance(point) <= f64::from(tree[0].outer) + 1e-7
        && (tree.len() == 1 || children.any(in_child))
}

fn geometries() -> impl Iterator<Item = ConvexPieces> {
    let mut random = Random::seed_from_u64(5);
    let sliver = Mesh::new(&[[0.0; 3], [1.0, 0.0, 0.0], [2.0, 1e-9, 0.0]], &[[0, 1, 2], [0, 0, 0]]).unwrap();
    let odd = [
        Shape::Mesh(sliver),
        Shape::Box { size: [0.0; 3] },
        Shape::Box { size: [3.0, 0.0, 2.0] },
        Shape::Mesh(testing::torus(0.2, 0.05, 1.0, 40)),
    ];
    let shapes = (0..30).map(move |i| testing::shape(&mut random, [0.02, 0.2, 1.5][i % 3])).chain(odd);
    shapes.map(|shape| ConvexPieces::place(&Solid::new(shape, Pose::IDENTITY), Iso::IDENTITY, 1.0).0)
}

#[test]
fn outer_spheres_cover_every_triangle_and_every_primitive() {
    let mut random = Random::seed_from_u64(6);
    for geometry in geometries() {
        let tree = fit(&geometry);
        if let ConvexPieces::Mesh(hulls) = &geometry {
            for [a, b, c] in (0..hulls.triangles.len()).map(|i| hulls.corners(i).map(widen)) {
                let inner = (0..30).map(|_| a.lerp(b, random.random()).lerp(c, random.random()));
                assert!(inner.chain([a, b, c]).all(|point| covers(&tree, point)), "{a} {b} {c}");
            }
            continue;
        }
        // A primitive's surface, found by bisection along rays from its origin.
        for _ in 0..1000 {
            let ray = Vector::from_array(testing::vector(&mut random, 1.0)) * geometry.bounds(0).size();
            let length = (0..40).fold(0.0, |length, i| {
                Some(length + 64.0 * 0.5_f64.powi(i)).filter(|&l| geometry.contains(ray * l)).unwrap_or(length)
            });
            assert!(covers(&tree, ray * length), "{geometry:?}");
        }
    }
}

#[test]
fn inner_spheres_of_solids_stay_inside() {
    let mut random = Random::seed_from_u64(7);
    let (mut tested, dot) = (0, ParrySolid::new(&ConvexPieces::Ball { radius: 1e-5 }));
    for geometry in
        geometries().filter(|geometry| !matches!(geometry, ConvexPieces::Mesh(hulls) if !hulls.solidity.is_one_solid()))
    {
        let solid = ParrySolid::new(&geometry);
        for leaf in fit(&geometry).iter().filter(|sphere| sphere.span == 1) {
            for _ in 0..10 {
                let point = widen(leaf.centre)
                    + Vector::from_array(testing::vector(&mut random, 1.0)).normalize() * f64::from(leaf.inner);
                assert!(solid.touch(&Iso::IDENTITY, &dot, &Iso::from_translation(point), 0.0).is_some(), "{leaf:?}");
                tested += usize::from(leaf.inner > 0.0);
            }
        }
    }
    assert!(tested > 1000);
}

#[test]
fn every_piece_supports_its_own_vertices_at_every_width() {
    let mut random = Random::seed_from_u64(8);
    for geometry in geometries() {
        let ConvexPieces::Mesh(hulls) = geometry else { continue };
        for (index, piece) in hulls.pieces.iter().enumerate() {
            let direction = Vector::from_array(testing::vector(&mut random, 1.0));
            let corners = (piece.first..piece.first + piece.count).flat_map(|i| hulls.corners(i as usize));
            let farthest = corners.map(|corner| widen(corner).dot(direction)).fold(f64::MIN, f64::max);
            for width in Width::available() {
                assert!(hulls.support(index, direction, width).dot(direction) >= farthest - 1e-6);
            }
        }
    }
}
