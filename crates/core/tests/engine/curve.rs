//! The quintics that a controller draws, worked out here from their coefficients, and what they must keep.

use super::*;

/// Each joint's position, velocity, acceleration and jerk.
pub type Derivatives = Vec<[f64; 4]>;

/// At a share of the interval after point `at`.
fn derivatives(
    Trajectory { time, positions, velocities, accelerations, .. }: &Trajectory,
    at: usize,
    share: f64,
) -> Derivatives {
    let span = time[at + 1] - time[at];
    let of_joint = |joint: usize| {
        let [[p, v, a], [q, w, b]] = [at, at + 1]
            .map(|i| [positions[i][joint], velocities[i][joint] * span, accelerations[i][joint] * span * span]);
        let (rise, gain, turn) = (q - p - v - a / 2.0, w - v - a, b - a);
        let mut powers = [
            p,
            v,
            a / 2.0,
            10.0 * rise - 4.0 * gain + turn / 2.0,
            -15.0 * rise + 7.0 * gain - turn,
            6.0 * rise - 3.0 * gain + turn / 2.0,
        ];
        std::array::from_fn(|_| {
            let value = powers.iter().rev().fold(0.0, |sum, power| sum * share + power);
            powers = std::array::from_fn(|k| powers.get(k + 1).map_or(0.0, |power| power * (k + 1) as f64 / span));
            value
        })
    };
    (0..positions[0].len()).map(of_joint).collect()
}

pub fn at_time(trajectory: &Trajectory, time: f64) -> Derivatives {
    let at = trajectory.time.partition_point(|knot| *knot <= time).clamp(1, trajectory.time.len() - 1) - 1;
    derivatives(
        trajectory,
        at,
        ((time - trajectory.time[at]) / (trajectory.time[at + 1] - trajectory.time[at])).min(1.0),
    )
}

pub fn samples(trajectory: &Trajectory) -> impl Iterator<Item = Derivatives> {
    (0..trajectory.time.len() - 1)
        .flat_map(move |at| (0..=SAMPLES).map(move |step| derivatives(trajectory, at, step as f64 / SAMPLES as f64)))
}

pub fn named(plan: &Plan, state: &Derivatives) -> JointValues {
    plan.joint_names.iter().cloned().zip(state.iter().map(|joint| joint[0])).collect()
}

/// The largest shares of the velocity, acceleration and jerk limits. With no jerk limit, full acceleration takes 50 ms.
pub fn loads(robot: &Robot, plan: &Plan) -> [f64; 3] {
    let joints: Vec<_> =
        plan.joint_names.iter().map(|name| robot.joints().iter().find(|joint| joint.name == *name)).collect();
    let mut loads = [0.0_f64; 3];
    for state in samples(&plan.trajectory) {
        for (joint, rates) in joints.iter().zip(state).filter_map(|(joint, rates)| Some(((*joint)?, rates))) {
            let limits =
                [joint.max_velocity, joint.max_acceleration, joint.max_jerk.unwrap_or(20.0 * joint.max_acceleration)];
            loads = [0, 1, 2].map(|order| loads[order].max(rates[order + 1].abs() / limits[order]));
        }
    }
    loads
}

pub fn assert_takes_over(running: &Trajectory, time: f64, next: &Trajectory) {
    for (before, after) in at_time(running, time).iter().zip(at_time(next, 0.0)) {
        assert!((0..3).all(|order| (before[order] - after[order]).abs() < 1e-7), "{before:?} {after:?}");
    }
}

impl Desk {
    /// With the acceleration limits that the arm ships with.
    pub fn limited(options: Options) -> Self {
        let source =
            RobotSource::urdf_file(project("urdf/pr2_right_arm.urdf")).srdf_file(project("urdf/pr2_right_arm.srdf"));
        let robot = source.joint_limits_file(project("urdf/joint_limits.yaml")).load().unwrap();
        let scene = Scene::read(&project("config/desk_scene.yaml"), &robot).unwrap();
        Self::with(robot, options, scene)
    }

    /// Whether parry alone finds some states farther than `metres` from every obstacle.
    pub fn keeps(&self, metres: f64, mut states: impl Iterator<Item = JointValues>) -> bool {
        let mut scene = self.scene.clone();
        scene.padding = metres;
        let world = self.judge.world(&scene).unwrap();
        states.all(|state| self.judge.check_state(&world, "right_arm", &state).unwrap().is_none())
    }

    /// Checks that a plan is within the limits, ends at rest, and touches nothing.
    pub fn judge_curve(&self, plan: &Plan) {
        let loads = loads(self.engine.robot(), plan);
        assert!(loads.iter().all(|load| *load < 1.001), "{loads:?}");
        assert!(plan.trajectory.velocities.last().unwrap().iter().all(|velocity| *velocity == 0.0));
        assert!(self.keeps(0.0, drawn(plan).into_iter().step_by(2)));
    }

    /// The tool's top speed, by finite differences.
    pub fn top_speed(&self, plan: &Plan) -> f64 {
        let place = |time: f64| self.tool(&named(plan, &at_time(&plan.trajectory, time)));
        let times = (0..400).map(|step| plan.trajectory.duration() * f64::from(step) / 400.0);
        times.map(|time| apart(&place(time), &place(time + 1e-4))[0] / 1e-4).fold(0.0, f64::max)
    }
}
