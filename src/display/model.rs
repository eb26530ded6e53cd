//! Draws the model that guided a planner. What lies in joint space is drawn by where it puts the group's tip.

use hindsight_core::{Error, Shape, Solid};
use visualization_msgs::msg::Marker;

use super::Attempt;
use super::canvas::Canvas;
use crate::convert::point_message;

/// Each ball is a marker of its own, and RViz is slow with many.
const MOST_BALLS: usize = 200;
/// The edges of a cell are drawn along this many of its joints.
const CELL_JOINTS: usize = 3;

impl Attempt {
    pub(super) fn draw_model(&self, canvas: &mut Canvas) -> Result<(), Error> {
        let graph = &self.graph;
        let risks = graph.samples.iter().map(|&(_, risk)| [risk as f32, 1.0 - risk as f32, 0.6, 1.0]);
        let samples = self.tips(graph.samples.iter().map(|sample| &sample.0))?.into_iter().zip(risks).collect();
        canvas.coloured("samples", Marker::POINTS, samples, 0.012);

        for (centre, radius) in graph.balls.iter().step_by(graph.balls.len().div_ceil(MOST_BALLS).max(1)) {
            let (tip, mut farthest) = (self.tip(centre)?, 0.0_f64);
            for joint in 0..centre.len() {
                let mut rim = centre.clone();
                rim[joint] += radius.min(1.0);
                let moved = tip.inverse().compose(&self.tip(&rim)?).position;
                farthest = farthest.max(moved[0].hypot(moved[1]).hypot(moved[2]));
            }
            canvas.solid(
                "balls",
                &Solid::new(Shape::Sphere { radius: farthest }, tip),
                &hindsight_core::Pose::IDENTITY,
                [0.2, 0.8, 0.7, 0.1],
            );
        }

        let mut ends = Vec::new();
        for cell in &graph.cells {
            let joints = cell[0].len().min(CELL_JOINTS);
            let corner =
                |bits: usize| (0..cell[0].len()).map(|joint| cell[(bits >> joint) & 1][joint]).collect::<Vec<_>>();
            let edges = (0..1 << joints).flat_map(|bits| (0..joints).map(move |joint| [bits, bits | 1 << joint]));
            ends.extend(edges.filter(|[from, to]| from != to).flatten().map(corner));
        }
        canvas.points("cells", Marker::LINE_LIST, self.tips(ends.iter())?, 0.003, [0.6, 0.3, 0.9, 0.8]);

        let cube = |&(centre, _, weight): &([f64; 3], f64, f64)| {
            (point_message(centre), [1.0, 0.8, 0.0, 0.05 + 0.6 * weight as f32])
        };
        let side = graph.voxels.first().map_or(0.0, |voxel| voxel.1);
        canvas.coloured("voxels", Marker::CUBE_LIST, graph.voxels.iter().map(cube).collect(), side);
        Ok(())
    }
}
