//! The engine through its public interface, on the bundled PR2 arm at its desk.

mod cars;
mod clouds;
mod curve;
mod gantry;
mod goals;
mod manual;
mod memory;
mod metrics;
mod mobile;
mod moving;
mod optimizer;
mod payloads;
mod planning;
mod poses;
mod refusals;
mod sequences;
mod store;

use std::path::PathBuf;

use hindsight_core::*;
use k::nalgebra::{Quaternion, UnitQuaternion, Vector3};

const PLACES: [&str; 4] = ["under_desk", "above_desk", "in_crate", "beside_desk"];

/// How many states are taken from each interval of a trajectory.
const SAMPLES: usize = 4;

fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn robot() -> Robot {
    let source = RobotSource::urdf_file(project("urdf/pr2_right_arm.urdf"));
    source.srdf_file(project("urdf/pr2_right_arm.srdf")).load().unwrap()
}

fn options(cache: Cache) -> Options {
    let mut options = Options::default();
    // No test should depend on the machine's speed.
    (options.cache, options.time_limit) = (cache, std::time::Duration::from_secs(60));
    options
}

fn place(robot: &Robot, name: &str) -> JointValues {
    robot.group("right_arm").unwrap().states[name].clone()
}

fn ball(id: &str, radius: f64, position: [f64; 3]) -> Object {
    Object::new(id, vec![Solid::new(Shape::Sphere { radius }, Pose::at(position))])
}

fn wall(id: &str, size: [f64; 3], at: [f64; 3]) -> Object {
    Object::new(id, vec![Solid::new(Shape::Box { size }, Pose::at(at))])
}

fn turn(pose: &Pose) -> UnitQuaternion<f64> {
    UnitQuaternion::from_quaternion(Quaternion::from(pose.orientation))
}

/// Metres and radians.
fn apart(a: &Pose, b: &Pose) -> [f64; 2] {
    [
        (Vector3::from(a.position) - Vector3::from(b.position)).norm(),
        2.0 * (turn(a) / turn(b)).imag().norm().min(1.0).asin(),
    ]
}

/// States along the quintics that a controller draws through a plan's trajectory.
fn drawn(plan: &Plan) -> Vec<JointValues> {
    // Each interval begins with the state that the one before ended on.
    let once = curve::samples(&plan.trajectory).enumerate().filter(|(at, _)| *at == 0 || at % (SAMPLES + 1) > 0);
    once.map(|(_, state)| curve::named(plan, &state)).collect()
}

/// A ball that slides around a post. It loads in no time.
fn slider(cache: Cache) -> (Engine, World, Request) {
    let fixture = project("crates/core/tests/engine/store_v1");
    let robot = RobotSource::urdf_file(fixture.join("robot.urdf")).load().unwrap();
    let (scene, request) =
        (Scene::read(&fixture.join("scene.yaml"), &robot), Request::read(&fixture.join("request.yaml"), &robot));
    let engine = Engine::new(robot, options(cache)).unwrap();
    let world = engine.world(&scene.unwrap()).unwrap();
    (engine, world, request.unwrap())
}

/// An engine in a scene, and a second one with the mesh checker and no memory that judges its plans.
struct Desk {
    engine: Engine,
    judge: Engine,
    scene: Scene,
}

impl Desk {
    fn new(options_: Options) -> Self {
        let robot = robot();
        let scene = Scene::read(&project("config/desk_scene.yaml"), &robot).unwrap();
        Self::with(robot, options_, scene)
    }

    fn with(robot: Robot, options_: Options, scene: Scene) -> Self {
        let mut strict = options(Cache::Off);
        strict.checker = CheckerKind::Mesh;
        Self {
            engine: Engine::new(robot.clone(), options_).unwrap(),
            judge: Engine::new(robot, strict).unwrap(),
            scene,
        }
    }

    fn request(&self, from: &str, to: &str) -> Request {
        Request::new("right_arm", place(self.engine.robot(), from), Goal::Joints(place(self.engine.robot(), to)))
    }

    fn world(&self) -> World {
        self.engine.world(&self.scene).unwrap()
    }

    fn try_plan(&self, request: &Request) -> Result<Plan, Box<Failure>> {
        self.engine.plan(&self.world(), request).inspect(|plan| self.judge(request, plan))
    }

    fn plan(&self, from: &str, to: &str) -> Plan {
        self.try_plan(&self.request(from, to)).unwrap()
    }

    /// Checks the ends, the limits, and with parry alone the path and the trajectory every 0.02 rad.
    fn judge(&self, request: &Request, plan: &Plan) {
        let (world, loads) = (self.judge.world(&self.scene).unwrap(), curve::loads(self.engine.robot(), plan));
        assert!(loads.iter().all(|load| *load < 1.001), "{loads:?}");
        for points in [&plan.path, &plan.trajectory.positions] {
            for (column, name) in plan.joint_names.iter().enumerate() {
                let start = request.start.get(name).unwrap_or_else(|| &self.scene.joint_values[name]);
                assert_eq!(points[0][column], *start, "{name}");
                if let Goal::Joints(goal) = &request.goal {
                    let turns = (points[points.len() - 1][column] - goal[name]) / std::f64::consts::TAU;
                    assert!((turns - turns.round()).abs() < 1e-9, "{name}");
                }
                let Some(joint) = self.engine.robot().joints().iter().find(|joint| joint.name == *name) else {
                    continue;
                };
                assert!(
                    points
                        .iter()
                        .all(|p| (joint.lower.min(*start) - 1e-9..=joint.upper.max(*start) + 1e-9).contains(&p[column]))
                );
            }
            for edge in points.windows(2) {
                let steps =
                    (edge[0].iter().zip(&edge[1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt() / 0.02).ceil();
                // Between a trajectory's points the motion is not straight, so only those are checked.
                for step in if std::ptr::eq(points, &plan.path) { 0..steps as u32 } else { 0..1 } {
                    let positions =
                        edge[0].iter().zip(&edge[1]).map(|(a, b)| a + (b - a) * f64::from(step) / steps.max(1.0));
                    let mut state = request.start.clone();
                    state.extend(plan.joint_names.iter().cloned().zip(positions));
                    assert_eq!(self.judge.check_state(&world, &request.group, &state).unwrap(), None);
                }
            }
        }
    }

    fn link(&self, state: &JointValues, name: &str) -> Pose {
        let (robot, mut all) = (self.engine.robot(), self.scene.joint_values.clone());
        all.extend(state.clone());
        robot.link_poses(&all).unwrap()[robot.links().iter().position(|link| link.name == name).unwrap()]
    }

    fn tool(&self, state: &JointValues) -> Pose {
        self.link(state, "r_gripper_tool_frame")
    }

    fn tool_path(&self, plan: &Plan) -> Vec<Pose> {
        drawn(plan).iter().map(|state| self.tool(state)).collect()
    }

    /// Where the palm is halfway through a plan's motion.
    fn tool_midway(&self, plan: &Plan) -> [f64; 3] {
        self.link(&drawn(plan)[plan.trajectory.time.len() / 2 * SAMPLES], "r_gripper_palm_link").position
    }
}
