//! A few points on each of a group's links, and where states put them.

use super::batch::Batch;
use crate::collision::model::compiled_group::{CompiledGroup, Frame};
use crate::collision::rigid::widen;
use crate::collision::simd::{Lanes, Points, Row, Transforms, Width};

/// A link gets a second point at its far end if that is this many metres from its middle.
const FAR_END: f64 = 0.06;
/// So many links at the end of each of so many chains are measured from those of the others.
const OUTER_LINKS: usize = 3;
const MOST_CHAINS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct LinkPoint {
    frame: usize,
    centre: [f32; 3],
    /// A point of another chain, in its frame, that this one is measured from. That shows where two arms meet.
    origin: Option<(usize, [f32; 3])>,
    /// About how far the link reaches around it; `None` if it is measured from another.
    pub radius: Option<f32>,
}

/// The group's kinematics, which outlive any one request.
#[derive(Clone)]
pub(crate) struct LinkPoints {
    frames: Vec<Frame>,
    joints: usize,
    pub width: Width,
    /// The middle of each moving link, and the far end of a long one.
    pub points: Vec<LinkPoint>,
}

/// Room for a state in each lane, and its frames' poses.
pub(crate) struct Poses(Batch);

impl Poses {
    /// A row for each joint.
    pub fn states(&mut self) -> &mut [Row] {
        &mut self.0.states[0]
    }

    /// Where a point is in each lane, after [`LinkPoints::forward`].
    #[inline(always)]
    pub fn locate<V: Lanes>(&self, simd: V::Token, point: &LinkPoint) -> Points<V> {
        let own = Transforms::load(simd, &self.0.poses[0][point.frame]).apply(Points::splat(simd, point.centre));
        let Some((frame, centre)) = point.origin else { return own };
        own.minus(Transforms::load(simd, &self.0.poses[0][frame]).apply(Points::splat(simd, centre)))
    }
}

impl LinkPoints {
    pub fn new(compiled: &CompiledGroup, width: Width) -> Self {
        let mut points = Vec::new();
        for cluster in &compiled.clusters {
            let (root, frame) = (cluster.nodes[0].sphere, cluster.frame);
            points.push(LinkPoint { frame, centre: root.centre, origin: None, radius: Some(0.7 * root.outer) });
            let leaves = cluster.nodes.iter().map(|node| node.sphere).filter(|sphere| sphere.span == 1);
            let end = leaves.max_by(|a, b| widen(a.centre).length().total_cmp(&widen(b.centre).length()));
            let end = end.filter(|end| widen(end.centre).distance(widen(root.centre)) > FAR_END);
            points.extend(end.map(|end| LinkPoint {
                frame,
                centre: end.centre,
                origin: None,
                radius: Some(2.0 * end.outer),
            }));
        }
        let mut links = Self { frames: compiled.frames.clone(), joints: compiled.joints.len(), width, points };
        let outer_links = |end: usize| {
            let clusters =
                links.ancestry(end).filter_map(|frame| compiled.clusters.iter().find(|it| it.frame == frame));
            clusters
                .take(OUTER_LINKS)
                .map(|cluster| (cluster.frame, cluster.nodes[0].sphere.centre))
                .collect::<Vec<_>>()
        };
        let chains: Vec<_> = links.ends().take(MOST_CHAINS).map(outer_links).collect();
        for (index, chain) in chains.iter().enumerate() {
            for &(frame, centre) in chain {
                let others = chains[..index].iter().flatten().filter(|other| other.0 != frame);
                links.points.extend(others.map(|&other| LinkPoint {
                    frame,
                    centre,
                    origin: Some(other),
                    radius: None,
                }));
            }
        }
        links
    }

    fn ancestry(&self, frame: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(frame), |&frame| Some(self.frames[frame].parent)).take_while(|&frame| frame != 0)
    }

    /// The last frame of each chain.
    fn ends(&self) -> impl Iterator<Item = usize> {
        (1..self.frames.len()).filter(|&frame| self.frames.iter().all(|other| other.parent != frame))
    }

    /// The joints of each chain, such as an arm. One that several share goes to the first.
    pub fn chains(&self) -> Vec<Vec<usize>> {
        let mut is_taken = vec![false; self.joints];
        let chain = |end| {
            let columns = self.ancestry(end).map(|frame| self.frames[frame].column);
            columns.filter(|&column| !std::mem::replace(&mut is_taken[column], true)).collect::<Vec<_>>()
        };
        self.ends().map(chain).filter(|chain| !chain.is_empty()).collect()
    }

    pub fn poses(&self) -> Poses {
        let mut batch = Batch::default();
        batch.fit_end(0, self.joints, self.frames.len());
        Poses(batch)
    }

    #[inline(always)]
    pub fn forward<V: Lanes>(&self, simd: V::Token, poses: &mut Poses) {
        poses.0.forward::<V>(simd, &self.frames, 0);
    }
}
