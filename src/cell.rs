//! The robot and its scene. One thread owns them and serves callers in the order they arrived, so a goal sees every
//! change that came before it, and a slow change holds up no ROS callback.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use hindsight_core::{Cache, Engine, JointValues, Options, Scene, Watch, World};
use hindsight_msgs::msg::{SceneUpdate, Status};
use tokio::sync::oneshot;
use tracing::{error, info, warn};

use crate::description::Description;
use crate::display::Display;
use crate::idle;
use crate::joint_states::JointStates;
use crate::obstacles::Obstacles;
use crate::parameters::Parameters;
use crate::refusal::Refusal;

/// The robot and the scene at one moment.
pub struct Snapshot {
    pub engine: Arc<Engine>,
    pub world: World,
    pub revision: u64,
    pub scene_joints: JointValues,
}

type Job = Box<dyn FnOnce(&mut State) + Send>;

/// A handle on the thread. Each call takes its place in the queue at once, not when its future is polled.
#[derive(Clone)]
pub struct Cell(idle::Sender<Job>);

impl Cell {
    /// Fails on what no topic can put right.
    pub fn start(parameters: &Parameters, joint_states: Arc<JointStates>, display: Display) -> Result<Self, String> {
        if let Some(path) = parameters.scene.as_ref().filter(|path| !path.is_file()) {
            return Err(format!("parameter 'scene' is '{}', which is not a file", path.display()));
        }
        let mut state = State {
            description: parameters.description.clone(),
            options: parameters.options.clone(),
            scene_file: parameters.scene.clone(),
            joint_states,
            display,
            engine: Err(Refusal::panicked()),
            obstacles: Obstacles::default(),
            world: Err(Refusal::panicked()),
            revision: 0,
            closed: false,
            practice_time: parameters.practice_time,
            practice_left: parameters.practice_time,
        };
        state.load();
        if let Err(refusal) = &state.world {
            let scene_may_suit_another_robot = state.engine.is_ok() && state.description.is_bundled();
            if refusal.status != Status::NO_ROBOT && !scene_may_suit_another_robot {
                return Err(refusal.message.clone());
            }
        }
        state.report();
        let (sender, jobs) = idle::queue::<Job>();
        thread::spawn(move || {
            let practise = |state: &mut State, arrived: &AtomicBool| {
                catch_unwind(AssertUnwindSafe(|| state.practise(arrived))).unwrap_or(false)
            };
            while let Some(job) = jobs.receive(!state.practice_left.is_zero(), |arrived| practise(&mut state, arrived))
            {
                catch_unwind(AssertUnwindSafe(|| job(&mut state))).ok();
            }
        });
        Ok(Self(sender))
    }

    pub fn snapshot(&self) -> impl Future<Output = Result<Snapshot, Refusal>> + use<> {
        self.ask(|state| {
            let (engine, world) = (state.engine.clone()?, state.world.clone()?);
            state.obstacles.check_complete()?;
            state.practice_left = state.practice_time;
            let scene_joints = state.obstacles.from_file.joint_values.clone();
            Ok(Snapshot { engine, world, revision: state.revision, scene_joints })
        })
    }

    pub fn engine(&self) -> impl Future<Output = Result<Arc<Engine>, Refusal>> + use<> {
        self.ask(|state| state.engine.clone())
    }

    /// Gives the scene's revision afterwards, and whether the update was applied.
    pub fn update(&self, update: SceneUpdate) -> impl Future<Output = (u64, Result<(), Refusal>)> + use<> {
        let answer = self.ask(move |state| {
            let outcome = state.update(&update);
            Ok((state.revision, outcome))
        });
        async { answer.await.unwrap_or_else(|refusal| (0, Err(refusal))) }
    }

    /// An update whose sender gets no answer. If it is refused, so are goals, until its obstacles are put right.
    pub fn update_unanswered(&self, update: SceneUpdate) {
        self.tell(move |state| {
            if let Err(refusal) = state.update(&update) {
                error!("Refused a scene update: {}", refusal.message);
                state.obstacles.note_unplaced(&update, &refusal);
            }
        });
    }

    /// Loads the robot again if `change` alters its description.
    pub fn redescribe(&self, change: impl FnOnce(&mut Description) + Send + 'static) {
        self.tell(|state| {
            let before = state.description.clone();
            change(&mut state.description);
            if state.description != before && !state.closed {
                state.load();
                state.report();
            }
        });
    }

    /// Saves the cache and refuses all that follows.
    pub async fn close(&self) {
        let closing = self.ask(|state| {
            state.closed = true;
            state.unload(Refusal::shutting_down());
            Ok(())
        });
        closing.await.ok();
    }

    fn tell(&self, job: impl FnOnce(&mut State) + Send + 'static) {
        self.0.send(Box::new(job));
    }

    fn ask<T: Send + 'static, F>(&self, job: F) -> impl Future<Output = Result<T, Refusal>> + use<T, F>
    where
        F: FnOnce(&mut State) -> Result<T, Refusal> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        self.tell(|state| drop(reply.send(job(state))));
        async { answer.await.unwrap_or_else(|_| Err(Refusal::panicked())) }
    }
}

struct State {
    description: Description,
    options: Options,
    scene_file: Option<PathBuf>,
    joint_states: Arc<JointStates>,
    display: Display,
    engine: Result<Arc<Engine>, Refusal>,
    obstacles: Obstacles,
    world: Result<World, Refusal>,
    revision: u64,
    closed: bool,
    practice_time: Duration,
    /// What is left of that since the last goal.
    practice_left: Duration,
}

impl State {
    fn load(&mut self) {
        self.unload(Refusal::panicked());
        self.engine = self.open_engine().map(Arc::new);
        let loaded = self.engine.clone().and_then(|engine| {
            let mut obstacles = self.obstacles.clone();
            if let Some(path) = &self.scene_file {
                obstacles.from_file = Scene::read(path, engine.robot())?;
            }
            self.adopt(&engine, obstacles)
        });
        if let Err(refusal) = loaded {
            self.world = Err(refusal);
        }
    }

    /// Waits for the engine's last user, since the next engine may need its store.
    fn unload(&mut self, why: Refusal) {
        self.world = Err(why.clone());
        let Ok(engine) = std::mem::replace(&mut self.engine, Err(why)) else { return };
        while Arc::strong_count(&engine) > 1 {
            thread::sleep(Duration::from_millis(2));
        }
    }

    fn open_engine(&self) -> Result<Engine, Refusal> {
        let robot = self.description.load()?;
        let mut options = self.options.clone();
        if let Cache::Directory(folder) = &mut options.cache {
            folder.push(folder_name(robot.name()));
        }
        match Engine::new(robot.clone(), options.clone()) {
            Err(error) if error.status == hindsight_core::Status::CacheUnavailable => {
                warn!("{error}. What this node learns will be lost when it stops");
                options.cache = Cache::InMemory;
                Ok(Engine::new(robot, options)?)
            }
            opened => Ok(opened?),
        }
    }

    fn update(&mut self, update: &SceneUpdate) -> Result<(), Refusal> {
        // An update must not make a scene whose file failed to load look usable.
        self.world.as_ref().map_err(Refusal::clone)?;
        let engine = self.engine.clone()?;
        let measured = self.joint_states.latest(engine.robot());
        self.adopt(&engine, self.obstacles.updated(update, engine.robot(), measured)?)
    }

    /// Makes these obstacles the next revision, if the engine takes them.
    fn adopt(&mut self, engine: &Arc<Engine>, obstacles: Obstacles) -> Result<(), Refusal> {
        let scene = obstacles.scene();
        self.world = Ok(engine.world(&scene)?);
        self.obstacles = obstacles;
        self.revision += 1;
        self.display.show_scene(Arc::clone(engine), scene);
        Ok(())
    }

    /// Shortens remembered routes until a job arrives, and says whether there is more to do.
    fn practise(&mut self, arrived: &AtomicBool) -> bool {
        let (Ok(engine), Ok(world)) = (&self.engine, &self.world) else { return false };
        // A goal that is still running holds the engine.
        if Arc::strong_count(engine) == 1 {
            let (began, mut watch) = (Instant::now(), Watch::default());
            watch.cancel = Some(arrived);
            match engine.learn(world, &JointValues::new(), self.practice_left, watch) {
                Ok(learned) if learned.improvements > 0 => {
                    info!("Shortened remembered routes by {:.2}", learned.length_saved)
                }
                Ok(_) => {}
                Err(error) => warn!("Cannot practise: {error}"),
            }
            let interrupted = arrived.load(Ordering::SeqCst);
            self.practice_left =
                if interrupted { self.practice_left.saturating_sub(began.elapsed()) } else { Duration::ZERO };
        }
        !self.practice_left.is_zero()
    }

    fn report(&self) {
        if let Ok(engine) = &self.engine {
            let robot = engine.robot();
            let groups: Vec<_> = robot.groups().iter().map(|group| group.name.as_str()).collect();
            info!("Loaded robot '{}' with the groups {}", robot.name(), groups.join(", "));
            robot.warnings().iter().for_each(|warning| warn!("{warning}"));
            if self.description.is_bundled() {
                warn!("No robot was given: planning for the bundled arm until robot_description is published");
            }
        }
        match &self.world {
            Err(refusal) if refusal.status == Status::NO_ROBOT => warn!("Cannot plan: {}", refusal.message),
            Err(refusal) => error!("Cannot plan: {}", refusal.message),
            Ok(_) => {}
        }
    }
}

/// A robot's name as one harmless path component.
fn folder_name(robot: &str) -> String {
    let name: String = robot.chars().take(60).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
    if name.is_empty() { "robot".into() } else { name }
}

#[cfg(test)]
mod tests {
    use super::folder_name;

    #[test]
    fn a_robots_name_stays_inside_the_cache_folder() {
        assert_eq!(folder_name("pr2_right-arm"), "pr2_right-arm");
        assert_eq!(folder_name("../my arm"), "___my_arm");
        assert_eq!(folder_name(""), "robot");
    }
}
