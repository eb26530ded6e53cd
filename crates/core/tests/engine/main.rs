//! The engine through its public interface, on the bundled PR2 arm at its desk.

mod memory;
mod planning;
mod refusals;
mod store;

use std::path::PathBuf;

use hindsight_core::*;

const PLACES: [&str; 4] = ["under_desk", "above_desk", "in_crate", "beside_desk"];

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
        let (robot, mut strict) = (robot(), options(Cache::Off));
        strict.checker = CheckerKind::Mesh;
        let scene = Scene::read(&project("config/desk_scene.yaml"), &robot).unwrap();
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
        let (world, Goal::Joints(goal)) = (self.judge.world(&self.scene).unwrap(), &request.goal) else { return };
        for points in [&plan.path, &plan.trajectory.positions] {
            for (column, name) in plan.joint_names.iter().enumerate() {
                let joint = self.engine.robot().joints().iter().find(|joint| joint.name == *name).unwrap();
                let (start, turns) =
                    (request.start[name], (points[points.len() - 1][column] - goal[name]) / std::f64::consts::TAU);
                assert!(points[0][column] == start && (turns - turns.round()).abs() < 1e-9, "{name}");
                assert!(
                    points
                        .iter()
                        .all(|p| (joint.lower.min(start) - 1e-9..=joint.upper.max(start) + 1e-9).contains(&p[column]))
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
                    assert_eq!(self.judge.check_state(&world, "right_arm", &state).unwrap(), None);
                }
            }
        }
    }

    /// Where the tool is halfway through a plan's motion.
    fn tool_midway(&self, plan: &Plan) -> [f64; 3] {
        let (robot, points) = (self.engine.robot(), &plan.trajectory.positions);
        let mut state = self.scene.joint_values.clone();
        state.extend(plan.joint_names.iter().cloned().zip(points[points.len() / 2].iter().copied()));
        let tool = robot.links().iter().position(|link| link.name == "r_gripper_palm_link").unwrap();
        robot.link_poses(&state).unwrap()[tool].position
    }
}
