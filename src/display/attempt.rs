//! Draws what became of a request. A state is drawn as the place of its group's tip.

use std::sync::Arc;

use geometry_msgs::msg::{Point, PoseStamped};
use hindsight_core::{Engine, Error, Failure, Goal, Graph, Group, Plan, Pose, Request, Scene, Status};
use nav_msgs::msg::Path;
use visualization_msgs::msg::{Marker, MarkerArray};

use super::canvas::{Canvas, Colour};
use crate::convert::{header, point_message, pose_message};

const TOOL_PATH_POSES: usize = 100;
const GHOSTS: usize = 5;
const GHOST_TRIANGLES: usize = 20_000;
const GREEN: Colour = [0.1, 0.8, 0.3, 1.0];
const RED: Colour = [0.95, 0.15, 0.1, 1.0];

pub struct Attempt {
    pub engine: Arc<Engine>,
    pub request: Request,
    pub scene: Arc<Scene>,
    pub frame: String,
    pub graph: Graph,
    pub outcome: Result<Plan, Box<Failure>>,
}

impl Attempt {
    /// Empty if there is no plan.
    pub fn tool_path(&self) -> Result<Path, Error> {
        let header = header(&self.frame);
        let mut poses = Vec::new();
        for state in self.along_trajectory(TOOL_PATH_POSES) {
            poses.push(PoseStamped { header: header.clone(), pose: pose_message(&self.tip(&state)?) });
        }
        Ok(Path { header, poses })
    }

    pub fn markers(&self, tool_path: &Path, limit: usize) -> Result<MarkerArray, Error> {
        let mut canvas = Canvas::new(&self.frame, GHOST_TRIANGLES);
        match &self.outcome {
            Ok(_) => {}
            Err(failure) if failure.error.status.is_bad_input() => return Ok(canvas.finish()),
            Err(failure) => self.draw_contact(&mut canvas, failure)?,
        }
        let line = tool_path.poses.iter().map(|stamped| stamped.pose.position.clone()).collect();
        canvas.points("path", Marker::LINE_STRIP, line, 0.008, [0.1, 0.5, 1.0, 1.0]);
        for state in self.along_trajectory(GHOSTS) {
            self.draw_arm(&mut canvas, "ghosts", &state, [0.4, 0.7, 1.0, 0.25])?;
        }
        let ends = self.tips(self.graph.edges.iter().take(limit).flatten())?;
        canvas.points("graph", Marker::LINE_LIST, ends, 0.002, [0.7, 0.7, 0.7, 0.6]);
        self.draw_model(&mut canvas)?;
        let instances = self.engine.instances(&self.request.group, limit)?;
        for (name, collides, colour) in [("free", false, GREEN), ("colliding", true, RED)] {
            let states = instances.iter().filter(|instance| instance.collides == collides);
            canvas.points(name, Marker::POINTS, self.tips(states.map(|instance| &instance.positions))?, 0.008, colour);
        }
        Ok(canvas.finish())
    }

    fn draw_contact(&self, canvas: &mut Canvas, failure: &Failure) -> Result<(), Error> {
        let Some(contact) = &failure.contact else { return Ok(()) };
        canvas.points("contact", Marker::SPHERE_LIST, vec![point_message(contact.point)], 0.05, RED);
        let group = self.group()?;
        let values = match &self.request.goal {
            _ if failure.error.status == Status::StartInCollision => Some(&self.request.start),
            Goal::Joints(values) => Some(values),
            Goal::Named(name) => group.states.get(name),
            _ => None,
        };
        let state: Option<Vec<f64>> = group.joint_names.iter().map(|name| values?.get(name).copied()).collect();
        state.map_or(Ok(()), |state| self.draw_arm(canvas, "contact", &state, [0.95, 0.15, 0.1, 0.35]))
    }

    /// Draws the links that the group moves.
    fn draw_arm(&self, canvas: &mut Canvas, name: &str, state: &[f64], colour: Colour) -> Result<(), Error> {
        let nudged: Vec<_> = state.iter().map(|position| position + 0.01).collect();
        let poses = self.link_poses(state)?.into_iter().zip(self.link_poses(&nudged)?);
        for (link, (pose, nudged)) in self.engine.robot().links().iter().zip(poses) {
            let carried = self.scene.attached.iter().filter(|attached| attached.link == link.name);
            let carried = carried.map(|attached| (&attached.object.solids, pose.compose(&attached.object.pose)));
            for (solids, owner) in carried.chain([(&link.solids, pose)]).filter(|_| pose != nudged) {
                solids.iter().for_each(|solid| canvas.solid(name, solid, &owner, colour));
            }
        }
        Ok(())
    }

    /// States at even times, the two ends among them. They lie on lines between the points: close enough to draw.
    fn along_trajectory(&self, count: usize) -> Vec<Vec<f64>> {
        let Ok(Plan { trajectory, .. }) = &self.outcome else { return Vec::new() };
        let (times, positions) = (&trajectory.time, &trajectory.positions);
        let [_, .., duration] = times[..] else { return vec![positions[0].clone(); count] };
        let at = |step: usize| {
            let time = duration * step as f64 / (count - 1) as f64;
            let next = times.partition_point(|t| *t < time).clamp(1, times.len() - 1);
            let share = (time - times[next - 1]) / (times[next] - times[next - 1]);
            positions[next - 1].iter().zip(&positions[next]).map(|(a, b)| a + (b - a) * share).collect()
        };
        (0..count).map(at).collect()
    }

    pub(super) fn tips<'a>(&self, states: impl Iterator<Item = &'a Vec<f64>>) -> Result<Vec<Point>, Error> {
        states.map(|state| Ok(point_message(self.tip(state)?.position))).collect()
    }

    pub(super) fn tip(&self, state: &[f64]) -> Result<Pose, Error> {
        let tip = &self.group()?.tip;
        let index = self.engine.robot().links().iter().position(|link| link.name == *tip);
        Ok(self.link_poses(state)?[index.unwrap_or(0)])
    }

    fn link_poses(&self, state: &[f64]) -> Result<Vec<Pose>, Error> {
        let mut values = self.scene.joint_values.clone();
        values.extend(self.request.start.clone());
        values.extend(self.group()?.joint_names.iter().cloned().zip(state.iter().copied()));
        self.engine.robot().link_poses(&values)
    }

    fn group(&self) -> Result<&Group, Error> {
        self.engine.robot().group(&self.request.group)
    }
}
