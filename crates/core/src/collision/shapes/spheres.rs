//! Fits a link's solid with a small tree of spheres that covers its surface.
//!
//! The leaves sit on the medial axis, so each has an inner radius that is inside the solid and an outer one a little
//! larger. Where they sit is a heuristic. That they cover is not: every patch of every triangle is put inside a leaf
//! and all the leaf's ancestors, which grow if they must.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;

use super::convex_pieces::ConvexPieces;
use super::hulls::Hulls;
use crate::collision::rigid::{narrow, split_widest, widen};
use crate::geometry::{Mesh, Vector};

/// How far an outer sphere should stick out, in metres, if `MOST_LEAVES` allow.
const TIGHTNESS: f32 = 0.009;
const MOST_LEAVES: usize = 24;
/// The surface is sampled about this many times, and a third of the samples propose a sphere.
const SAMPLES: f64 = 400.0;
const BRANCHES: usize = 4;
/// The sides of the prism or pyramid that stands in for a cylinder or cone.
const SIDES: u32 = 24;

/// A node of a tree in depth-first order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sphere {
    pub centre: [f32; 3],
    /// Contains all the surface below this node.
    pub outer: f32,
    /// For a leaf, a ball within the solid. An open mesh only surrounds it, so a hit on it is likely and not proved.
    pub inner: f32,
    /// How many nodes the subtree has: 1 for a leaf.
    pub span: u32,
}

type Patch = [Vector; 3];

#[derive(Clone, Copy)]
struct Sample {
    point: Vector,
    /// The middle of a patch that has the point as a corner, and the patch's normal.
    foot: Vector,
    normal: Vector,
}

#[derive(Clone, Copy)]
struct Ball {
    centre: Vector,
    radius: f64,
}

pub(crate) fn fit(geometry: &ConvexPieces) -> Vec<Sphere> {
    let round = |half: f32, bottom: f32, top: f32| {
        let sagitta = f64::from(bottom) * (1.0 - (PI / f64::from(SIDES)).cos());
        let ring = |radius: f32, z: f32| {
            let angles = (0..SIDES).map(|i| TAU * f64::from(i) / f64::from(SIDES));
            angles.map(|a| [f64::from(radius) * a.cos(), f64::from(radius) * a.sin(), z.into()]).collect::<Vec<_>>()
        };
        fit_mesh(&prism(&ring(bottom, -half), &ring(top, half)), sagitta)
    };
    match *geometry {
        ConvexPieces::Ball { radius } => vec![Sphere { centre: [0.0; 3], outer: radius, inner: radius, span: 1 }],
        ConvexPieces::Box { half } => {
            let [x, y, z] = half.map(f64::from);
            let ring = |z| [[x, y, z], [-x, y, z], [-x, -y, z], [x, -y, z]];
            fit_mesh(&prism(&ring(-z), &ring(z)), 0.0)
        }
        ConvexPieces::Cylinder { half, radius } => round(half, radius, radius),
        ConvexPieces::Cone { half, radius } => round(half, radius, 0.0),
        ConvexPieces::Mesh(ref hulls) => fit_mesh(hulls, 0.0),
        ConvexPieces::Cloud(_) => unreachable!("no link or payload is a cloud"),
    }
}

/// The closed mesh between two convex rings.
fn prism(bottom: &[[f64; 3]], top: &[[f64; 3]]) -> Hulls {
    let n = bottom.len() as u32;
    let sides = (0..n).flat_map(|i| [[i, (i + 1) % n, n + i], [(i + 1) % n, n + (i + 1) % n, n + i]]);
    let caps = (2..n).flat_map(|i| [[0, i, i - 1], [n, n + i - 1, n + i]]);
    let triangles: Vec<_> = sides.chain(caps).collect();
    Hulls::new(&Mesh::new(&[bottom, top].concat(), &triangles).expect("a validated primitive has finite corners"))
}

/// `slack` is how far the real surface may be from the mesh.
fn fit_mesh(hulls: &Hulls, slack: f64) -> Vec<Sphere> {
    let triangles: Vec<Patch> = (0..hulls.triangles.len()).map(|i| hulls.corners(i).map(widen)).collect();
    let size = hulls.pieces[0].bounds.size();
    let box_area = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
    let spacing = (box_area / SAMPLES).sqrt().max(size.length() / 100.0).max(1e-4);
    let all = sample(&triangles, spacing);
    // Meshes from CAD have inner walls, which would leave room for tiny spheres only.
    let visible: Vec<_> =
        all.iter().copied().filter(|sample| !hulls.hides(sample.foot, sample.normal + 1e-3)).collect();
    let has_inner_walls = (1..all.len()).contains(&visible.len());
    let samples = if has_inner_walls { visible } else { all };
    let points: Vec<_> = samples.iter().map(|sample| sample.point).collect();
    let mut balls = choose(&medial_balls(hulls, &samples, spacing / 5.0), &points);
    for ball in balls.iter_mut().filter(|ball| ball.radius > 0.0) {
        let distance = |&[a, b, c]: &Patch| Triangle::new(a, b, c).distance_to_local_point(ball.centre, true);
        // The samples miss a little of the visible surface. Triangles well inside the ball are inner walls.
        let least = if has_inner_walls { ball.radius - spacing / 2.0 } else { -1.0 };
        ball.radius = triangles.iter().map(distance).filter(|&distance| distance > least).fold(ball.radius, f64::min);
    }
    let mut leaves: Vec<_> = balls.iter().map(|&ball| (ball, Vec::new())).collect();
    for &point in &points {
        let gap = |i: &usize| balls[*i].centre.distance(point) - balls[*i].radius;
        leaves[(0..balls.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)].1.push(point);
    }
    leaves.retain(|leaf| !leaf.1.is_empty());
    let mut tree = Vec::new();
    arrange(&mut leaves, &mut tree);
    for triangle in &triangles {
        cover(&mut tree, triangle, spacing / 2.0);
    }
    for sphere in &mut tree {
        sphere.outer = (sphere.outer + slack as f32).next_up();
    }
    tree
}

/// The two halves of a patch, unless no edge is longer than `finest`.
fn bisect(patch: &Patch, finest: f64) -> Option<[Patch; 2]> {
    let length = |i: usize| patch[i].distance_squared(patch[(i + 1) % 3]);
    let longest = (0..3).max_by(|&i, &j| length(i).total_cmp(&length(j)))?;
    let [a, b, c] = [0, 1, 2].map(|i| patch[(longest + i) % 3]);
    (length(longest) > finest * finest).then(|| [[a, a.midpoint(b), c], [a.midpoint(b), b, c]])
}

/// For each grid cell that the surface crosses, the point farthest out.
fn sample(triangles: &[Patch], spacing: f64) -> Vec<Sample> {
    let middle = triangles.iter().map(|t| t[0]).sum::<Vector>() / triangles.len() as f64;
    let mut cells = BTreeMap::new();
    let mut stack = Vec::new();
    for triangle in triangles {
        let normal = (triangle[1] - triangle[0]).cross(triangle[2] - triangle[0]).normalize_or_zero();
        stack.push(*triangle);
        while let Some(patch) = stack.pop() {
            if let Some(halves) = bisect(&patch, 1.5 * spacing) {
                stack.extend(halves);
                continue;
            }
            for point in patch {
                let sample = Sample { point, foot: patch.iter().sum::<Vector>() / 3.0, normal };
                let kept = cells.entry((point / spacing).floor().to_array().map(|x| x as i64)).or_insert(sample);
                if point.distance_squared(middle) > kept.point.distance_squared(middle) {
                    *kept = sample;
                }
            }
        }
    }
    cells.into_values().collect()
}

/// The largest balls that touch the surface at a sample and hold no other, and some bare surface points.
fn medial_balls(hulls: &Hulls, samples: &[Sample], rough: f64) -> Vec<Ball> {
    let mut balls: Vec<_> =
        samples.iter().step_by(8).map(|sample| Ball { centre: sample.point, radius: 0.0 }).collect();
    for &Sample { foot, normal, .. } in samples.iter().step_by(2) {
        let mut curvatures = [0.0_f64; 2];
        for offset in samples.iter().map(|sample| sample.point - foot) {
            // Bumps lower than `rough` do not count, or every faceted surface would allow tiny balls only.
            let height = offset.dot(normal);
            let curvature = 2.0 * (height - height.clamp(-rough, rough)) / (offset.length_squared() + 1e-12);
            curvatures = [curvatures[0].min(curvature), curvatures[1].max(curvature)];
        }
        let sides = curvatures.into_iter().filter(|c| c.abs() > 1e-3);
        let room =
            |centre: Vector| samples.iter().map(|s| s.point.distance_squared(centre)).fold(f64::MAX, f64::min).sqrt();
        let centres = sides.map(|curvature| foot + normal / curvature).filter(|&centre| hulls.surrounds(centre));
        balls.extend(centres.map(|centre| Ball { centre, radius: room(centre).min(centre.distance(foot)) }));
    }
    balls
}

/// A few balls that nearly reach all `points`, by greedy set cover at the least tolerance that needs few enough.
fn choose(balls: &[Ball], points: &[Vector]) -> Vec<Ball> {
    let gaps = |ball: &Ball| points.iter().map(|p| (p.distance(ball.centre) - ball.radius) as f32).collect::<Vec<_>>();
    let gaps: Vec<_> = balls.iter().map(gaps).collect();
    let mut tolerance = TIGHTNESS;
    loop {
        let word = |chunk: &[f32]| chunk.iter().fold(0_u64, |bits, &gap| bits << 1 | u64::from(gap <= tolerance));
        let mut reached: Vec<Vec<u64>> = gaps.iter().map(|gaps| gaps.chunks(64).map(word).collect()).collect();
        let (mut chosen, mut left) = (Vec::new(), points.len());
        while chosen.len() < MOST_LEAVES && left > points.len() / 100 {
            let counts = reached.iter().map(|bits| bits.iter().map(|w| w.count_ones() as usize).sum::<usize>());
            let Some((best, count @ 1..)) = counts.enumerate().max_by_key(|&(_, count)| count) else { break };
            let taken = reached[best].clone();
            reached.iter_mut().flat_map(|bits| bits.iter_mut().zip(&taken)).for_each(|(word, taken)| *word &= !taken);
            chosen.push(balls[best]);
            left -= count;
        }
        if left <= points.len() / 100 {
            return chosen;
        }
        tolerance *= 1.2;
    }
}

/// Appends the tree over some leaves, each with the samples that it stands for.
fn arrange(leaves: &mut [(Ball, Vec<Vector>)], tree: &mut Vec<Sphere>) {
    let points: Vec<_> = leaves.iter().flat_map(|leaf| &leaf.1).copied().collect();
    let (centre, inner) =
        if let [(ball, _)] = leaves { (ball.centre, ball.radius) } else { (enclosing_centre(&points), 0.0) };
    let outer = points.iter().map(|p| p.distance(centre)).fold(inner, f64::max);
    let index = tree.len();
    tree.push(Sphere { centre: narrow(centre), outer: outer as f32, inner: inner as f32, span: 1 });
    match leaves.len() {
        1 => {}
        count if count <= BRANCHES + 1 => leaves.chunks_mut(1).for_each(|leaf| arrange(leaf, tree)),
        count => arrange_groups(leaves, count.div_ceil(BRANCHES + 1), tree),
    }
    tree[index].span = (tree.len() - index) as u32;
}

fn arrange_groups(leaves: &mut [(Ball, Vec<Vector>)], groups: usize, tree: &mut Vec<Sphere>) {
    if groups == 1 {
        return arrange(leaves, tree);
    }
    let count = leaves.len() * (groups / 2) / groups;
    split_widest(leaves, count, |leaf| narrow(leaf.0.centre));
    let (low, high) = leaves.split_at_mut(count);
    arrange_groups(low, groups / 2, tree);
    arrange_groups(high, groups - groups / 2, tree);
}

/// Nearly the centre of the smallest ball around `points`, by Bădoiu and Clarkson's iteration.
fn enclosing_centre(points: &[Vector]) -> Vector {
    (2..60).fold(points[0], |centre, step| {
        let farthest = points.iter().map(|p| (p.distance_squared(centre), *p)).max_by(|a, b| a.0.total_cmp(&b.0));
        centre.lerp(farthest.map_or(centre, |far| far.1), 1.0 / f64::from(step))
    })
}

/// Puts a patch inside one leaf and its ancestors, splitting it down to `finest` before any sphere grows for it.
fn cover(tree: &mut [Sphere], patch: &Patch, finest: f64) {
    let need =
        |sphere: &Sphere| patch.iter().map(|p| p.distance_squared(widen(sphere.centre))).fold(0.0, f64::max).sqrt();
    // The growth that each leaf would need, its ancestors' included.
    let (mut best, mut ancestors) = ((f64::MAX, 0), [(usize::MAX, f64::MIN); 4]);
    let (mut index, mut depth) = (0, 0);
    while let Some(sphere) = tree.get(index) {
        while ancestors[depth].0 <= index {
            depth -= 1;
        }
        let growth = (need(sphere) - f64::from(sphere.outer)).max(ancestors[depth].1);
        if growth >= best.0 {
            index += sphere.span as usize;
            continue;
        }
        if sphere.span > 1 {
            depth += 1;
            ancestors[depth] = (index + sphere.span as usize, growth);
        } else if growth <= 0.0 {
            return;
        } else {
            best = (growth, index);
        }
        index += 1;
    }
    if let Some(halves) = bisect(patch, finest) {
        return halves.iter().for_each(|half| cover(tree, half, finest));
    }
    for (index, sphere) in tree.iter_mut().enumerate().take(best.1 + 1) {
        if index + sphere.span as usize > best.1 {
            sphere.outer = sphere.outer.max((need(sphere) as f32).next_up());
        }
    }
}
