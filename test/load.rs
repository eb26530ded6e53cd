//! Drives a running node, which has the bundled arm at its desk, from Rust clients.
//!
//!     load latency NAMESPACE GOALS           what the action adds to a plan, for each tenth of the goals
//!     load storm NAMESPACE GOALS NODE_PID    eight clients with random cancels, while a ball moves 30 times a second

use std::collections::HashMap;
use std::error::Error;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{process, thread};

use hindsight::convert;
use hindsight::interfaces::action_client::request_goal;
use hindsight::interfaces::spinning::spin;
use hindsight_core::{Engine, JointValues, Object, Options, Pose, RobotSource, Scene, Shape, Solid};
use hindsight_msgs::action::{Plan, PlanGoal, PlanResult};
use hindsight_msgs::msg::{Obstacle, Status};
use hindsight_msgs::srv::{UpdateScene, UpdateScene_Request, UpdateScene_Response};
use rclrs::{ActionClient, Context, CreateBasicExecutor, IntoActionClientOptions, Node, QoSProfile};
use shape_msgs::msg::SolidPrimitive;

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;
type Client = (Node, ActionClient<Plan>);

const CLIENTS: usize = 8;
const PLACES: [&str; 4] = ["under_desk", "above_desk", "in_crate", "beside_desk"];
const BALL: f64 = 0.04;
const PATIENCE: Duration = Duration::from_secs(30);

struct Desk {
    namespace: String,
    engine: Engine,
    scene: Scene,
}

fn main() {
    let outcome = run();
    outcome.as_ref().inspect_err(|error| eprintln!("load: {error}")).ok();
    // `exit` would run DDS's destructors under the threads that still spin.
    let status = format!("exit {}", i32::from(outcome.is_err()));
    let _ = std::os::unix::process::CommandExt::exec(process::Command::new("/bin/sh").args(["-c", &status]));
}

fn run() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let file = |name: &str| std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    let robot =
        RobotSource::urdf_file(file("urdf/pr2_right_arm.urdf")).srdf_file(file("urdf/pr2_right_arm.srdf")).load()?;
    let scene = Scene::read(&file("config/desk_scene.yaml"), &robot)?;
    let engine = Engine::new(robot, Options::default())?;
    let desk = Desk { namespace: arguments.get(1).cloned().unwrap_or_default(), engine, scene };
    match &arguments[..] {
        [mode, _, goals] if mode == "latency" => desk.latency(goals.parse()?),
        [mode, _, goals, pid] if mode == "storm" => desk.storm(goals.parse()?, pid),
        _ => Err("give `latency NAMESPACE GOALS` or `storm NAMESPACE GOALS NODE_PID`".into()),
    }
}

fn wait<T>(future: impl Future<Output = T>) -> Outcome<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    Ok(runtime.block_on(async { tokio::time::timeout(PATIENCE, future).await })?)
}

/// A node with a thread that spins it.
fn spun<T>(name: &str, make: impl FnOnce(&Node) -> Result<T, rclrs::RclrsError>) -> Outcome<T> {
    let mut executor = Context::default_from_env()?.create_basic_executor();
    let node = executor.create_node(name)?;
    let made = make(&node)?;
    thread::spawn(move || {
        loop {
            for error in spin(&mut executor, &node) {
                eprintln!("{}: {error}", node.name());
            }
        }
    });
    Ok(made)
}

/// Asks until there is an answer, since rclrs cannot say when a server and its client have found each other.
fn greet<T>(mut ask: impl AsyncFnMut() -> Outcome<T>) -> Outcome {
    wait(async { while tokio::time::timeout(Duration::from_secs(1), ask()).await.is_err() {} })
}

impl Desk {
    fn client(&self, number: usize) -> Outcome<Client> {
        let (node, client) = spun(&format!("load_{number}"), |node| {
            // Every client's answers pass through this queue, so the default of 10 loses one of its own now and then.
            let (name, qos) =
                (format!("{}/hindsight/plan", self.namespace), QoSProfile::services_default().keep_last(1000));
            Ok((node.clone(), node.create_action_client(name.as_str().goal_service_qos(qos).result_service_qos(qos))?))
        })?;
        greet(async || {
            let handle = request_goal(&node, &client, PlanGoal::default()).await?.await.ok_or("a goal was rejected")?;
            Ok(handle.result.await)
        })?;
        Ok((node, client))
    }

    fn ask(&self, (node, client): &Client, number: usize, cancels: bool) -> Outcome<PlanResult> {
        let from = self.engine.robot().group("right_arm")?.states[PLACES[number % 4]].clone();
        let mut goal = PlanGoal {
            group: "right_arm".into(),
            goal_state: PLACES[(number + 1 + number / 4 % 3) % 4].into(),
            ..Default::default()
        };
        (goal.start.name, goal.start.position) = from.into_iter().unzip();
        // Some run long enough for their cancel to arrive.
        (goal.best_path, goal.time_limit) = (cancels && number.is_multiple_of(2), if cancels { 0.05 } else { 0.0 });
        wait(async {
            let handle = request_goal(node, client, goal).await?.await.ok_or("a goal was rejected")?;
            let _cancelling = cancels.then(|| handle.cancellation.cancel());
            Ok(handle.result.await.1)
        })?
    }

    fn latency(&self, goals: usize) -> Outcome {
        let client = self.client(0)?;
        for tenth in 0..10 {
            let mut added = Vec::new();
            for number in 0..goals / 10 {
                let began = Instant::now();
                let PlanResult { status: Status::OK, statistics, .. } = self.ask(&client, number, false)? else {
                    return Err("no plan".into());
                };
                added.push(began.elapsed().as_secs_f64() - statistics.path_time - statistics.trajectory_time);
            }
            added.sort_by(f64::total_cmp);
            println!(
                "up to goal {}: the action adds {:.2} ms at the median",
                (tenth + 1) * added.len(),
                1e3 * added[added.len() / 2]
            );
        }
        Ok(())
    }

    fn storm(&self, goals: usize, pid: &str) -> Outcome {
        let (balls, is_over) = (Mutex::new(HashMap::new()), AtomicBool::new(false));
        let results = thread::scope(|scope| {
            let mover = scope.spawn(|| self.move_the_ball(&balls, &is_over, pid));
            let client = |client: usize| {
                scope.spawn(move || {
                    let action = self.client(client)?;
                    let cancels = |number: usize| (number.wrapping_mul(2_654_435_761) >> 13).is_multiple_of(5);
                    (client..goals)
                        .step_by(CLIENTS)
                        .map(|number| self.ask(&action, number / CLIENTS + client, cancels(number)))
                        .collect()
                })
            };
            let clients: Vec<_> = (0..CLIENTS).map(client).collect();
            let results: Vec<Outcome<Vec<_>>> =
                clients.into_iter().map(|client| client.join().expect("a client")).collect();
            is_over.store(true, Ordering::Relaxed);
            mover.join().expect("the mover").and(results.into_iter().collect::<Outcome<Vec<_>>>())
        })?;
        let (balls, mut counts) = (balls.into_inner()?, HashMap::<u16, usize>::new());
        for result in results.iter().flatten() {
            *counts.entry(result.status).or_default() += 1;
            match result.status {
                Status::OK => self.check(result, balls.get(&result.scene_revision))?,
                Status::CANCELLED | Status::TIMED_OUT => {}
                _ => return Err(format!("a goal ended as {}: {}", result.status, result.message).into()),
            }
        }
        let [solved, cancelled] =
            [Status::OK, Status::CANCELLED].map(|status| counts.get(&status).copied().unwrap_or(0));
        let total: usize = counts.values().sum();
        println!(
            "{total} results: {solved} solved and free in their scenes, {cancelled} cancelled; {} scene changes",
            balls.len()
        );
        Ok(())
    }

    /// Swings a ball across the way from under the desk, and prints the node's memory now and then.
    fn move_the_ball(&self, balls: &Mutex<HashMap<u64, [f64; 3]>>, is_over: &AtomicBool, pid: &str) -> Outcome {
        let name = format!("{}/hindsight/update_scene", self.namespace);
        let service = spun("mover", |node| node.create_client::<UpdateScene>(name.as_str()))?;
        greet(async || Ok(service.call::<_, UpdateScene_Response>(&UpdateScene_Request::default())?.await?))?;
        let began = Instant::now();
        for tick in (0..).take_while(|_| !is_over.load(Ordering::Relaxed)) {
            let place = [0.62, -0.7 + 0.05 * (f64::from(tick) / 7.0).sin(), 0.8 + 0.03 * f64::from(tick % 5)];
            let sphere = SolidPrimitive { type_: SolidPrimitive::SPHERE, dimensions: vec![BALL], ..Default::default() };
            let (mut request, mut ball) =
                (UpdateScene_Request::default(), Obstacle { id: "swung".into(), ..Default::default() });
            (ball.primitives, ball.pose.pose) = (vec![sphere], convert::pose_message(&Pose::at(place)));
            request.update.add.push(ball);
            let response: UpdateScene_Response = wait(service.call(&request)?)??;
            balls.lock().expect("the balls").insert(response.scene_revision, place);
            if tick % 150 == 0 {
                let status = std::fs::read_to_string(format!("/proc/{pid}/status"))?;
                println!(
                    "{} after {} s",
                    status.lines().find(|line| line.starts_with("VmRSS")).unwrap_or(""),
                    tick / 30
                );
            }
            thread::sleep((Duration::from_secs(1) * (tick + 1) / 30).saturating_sub(began.elapsed()));
        }
        Ok(())
    }

    fn check(&self, result: &PlanResult, ball: Option<&[f64; 3]>) -> Outcome {
        let mut scene = self.scene.clone();
        scene.objects.extend(
            ball.map(|&at| Object::new("swung", vec![Solid::new(Shape::Sphere { radius: BALL }, Pose::at(at))])),
        );
        let (world, trajectory) = (self.engine.world(&scene)?, convert::trajectory_from(&result.trajectory));
        match self.engine.check_trajectory(&world, &JointValues::new(), &result.trajectory.joint_names, &trajectory)? {
            Some((time, contact)) => Err(format!("in scene {}, {contact} at {time} s", result.scene_revision).into()),
            None => Ok(()),
        }
    }
}
