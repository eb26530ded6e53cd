//! Where one link is as a group moves, in double precision.

use crate::geometry::{Iso, Rotation, Vector};
use crate::robot::{JointKind, Robot};

/// The joints of a group above a point of a link, with all others folded in.
#[derive(Clone)]
pub(crate) struct Chain {
    steps: Vec<Step>,
    tail: Iso,
}

#[derive(Clone)]
struct Step {
    origin: Iso,
    axis: Vector,
    /// How far it can slide; `None` if it turns.
    travel: Option<f64>,
    column: usize,
    multiplier: f64,
    offset: f64,
}

impl Chain {
    /// `positions` places the joints outside the group, and `offset` is in the link's frame.
    pub fn new(robot: &Robot, joints: &[usize], positions: &[f64], link: usize, offset: Iso) -> Self {
        let links: Vec<_> = std::iter::successors(Some(link), |&link| robot.parent(link)).collect();
        let (mut steps, mut pose) = (Vec::new(), Iso::IDENTITY);
        for index in links.into_iter().rev().flat_map(|link| robot.steps(link)) {
            let joint = &robot.joints[index];
            let Some((column, multiplier, offset)) = robot.drive(index, joints) else {
                pose *= joint.transform(robot.position(index, positions));
                continue;
            };
            let travel = (joint.kind == JointKind::Prismatic).then(|| robot.travel(index));
            steps.push(Step { origin: pose * joint.origin, axis: joint.axis, travel, column, multiplier, offset });
            pose = Iso::IDENTITY;
        }
        Self { steps, tail: pose * offset }
    }

    /// How many of the group's joints move it.
    pub fn joint_count(&self) -> usize {
        self.steps.iter().fold(0_u32, |columns, step| columns | 1 << step.column).count_ones() as usize
    }

    pub fn pose(&self, state: &[f64]) -> Iso {
        self.steps.iter().fold(Iso::IDENTITY, |pose, step| step.after(pose, state)) * self.tail
    }

    /// The pose, and for each column the linear and the angular velocity that it gives there.
    pub fn jacobian(&self, state: &[f64], columns: &mut [[Vector; 2]]) -> Iso {
        columns.fill([Vector::ZERO; 2]);
        let mut pose = Iso::IDENTITY;
        for step in &self.steps {
            pose = step.after(pose, state);
            let (axis, [linear, angular]) = (pose.rotation * step.axis * step.multiplier, &mut columns[step.column]);
            if step.travel.is_some() {
                *linear += axis;
            } else {
                *linear += pose.translation.cross(axis);
                *angular += axis;
            }
        }
        pose *= self.tail;
        columns.iter_mut().for_each(|[linear, angular]| *linear += angular.cross(pose.translation));
        pose
    }

    /// The most metres that the point moves, and radians that it turns, when the joints' changes add up to 1.
    pub fn leverage(&self) -> [f64; 2] {
        let mut sums = vec![[0.0; 2]; self.steps.iter().map(|step| step.column + 1).max().unwrap_or(0)];
        let mut lever = self.tail.translation.length();
        for step in self.steps.iter().rev() {
            let ([moves, turns], size) = (&mut sums[step.column], step.multiplier.abs());
            *moves += if step.travel.is_some() { size } else { size * lever };
            *turns += if step.travel.is_some() { 0.0 } else { size };
            lever += step.origin.translation.length() + step.travel.unwrap_or(0.0);
        }
        sums.iter().fold([1e-9; 2], |most, sum| [most[0].max(sum[0]), most[1].max(sum[1])])
    }
}

impl Step {
    fn after(&self, before: Iso, state: &[f64]) -> Iso {
        let (mut pose, position) = (before * self.origin, self.multiplier * state[self.column] + self.offset);
        match self.travel {
            Some(_) => pose.translation += pose.rotation * self.axis * position,
            None => pose.rotation *= Rotation::from_axis_angle(self.axis, position),
        }
        pose
    }
}
