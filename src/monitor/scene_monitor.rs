//! The robot and its scene. One thread owns them and serves callers in the order they arrived, so a goal sees every
//! change that came before it, and a slow change holds up no ROS callback.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use hindsight_core::{Cache, Engine, JointValues, Options, Watch, World, moveit};
use hindsight_msgs::msg::Status;
use tokio::sync::{oneshot, watch};
use tracing::{error, info, warn};

use crate::convert::refusal::Refusal;
use crate::display::Display;
use crate::interfaces::parameter_lookup::ParameterLookup;
use crate::interfaces::parameters::Parameters;
use crate::monitor::annotations::Annotations;
use crate::monitor::description::Description;
pub use crate::monitor::description::LoadedRobot;
use crate::monitor::edit::SceneEdit;
use crate::monitor::idle_queue;
use crate::monitor::monitored_scene::MonitoredScene;
use crate::monitor::sensors::Sensors;
use crate::monitor::snapshot::Snapshot;
use crate::monitor::surroundings::Surroundings;

type Task = Box<dyn FnOnce(&mut State) + Send>;

/// A handle on the thread. Each call takes its place in the queue at once, not when its future is polled.
#[derive(Clone)]
pub struct SceneMonitor {
    tasks: idle_queue::Sender<Task>,
    robots: watch::Receiver<Option<Arc<LoadedRobot>>>,
    revisions: watch::Receiver<u64>,
}

impl SceneMonitor {
    /// Fails on a bad parameter or file. A robot that is yet to be published is no error.
    pub(crate) fn start(
        parameters: &Parameters,
        lookup: &ParameterLookup,
        surroundings: Surroundings,
        display: Display,
    ) -> Result<Self, String> {
        if let Some(path) = parameters.scene.as_ref().filter(|path| !path.is_file()) {
            return Err(format!("parameter 'scene' is '{}', which is not a file", path.display()));
        }
        let ((loaded, robots), (revision, revisions)) = (watch::channel(None), watch::channel(0));
        let mut state = State {
            lookup: lookup.clone(),
            loaded,
            sensors: parameters.sensors.clone(),
            description: parameters.description.clone(),
            options: parameters.options.clone(),
            scene_file: parameters.scene.clone(),
            surroundings,
            display,
            engine: Err(Refusal::panicked()),
            obstacles: MonitoredScene::default(),
            world: Err(Refusal::panicked()),
            revision,
            closed: false,
            practice_time: parameters.practice_time,
            practice_left: parameters.practice_time,
            last_refusal: String::new(),
        };
        state.load();
        if let Err(refusal) = &state.world {
            let scene_may_suit_another_robot = state.engine.is_ok() && state.description.is_bundled();
            if refusal.status != Status::NO_ROBOT && !scene_may_suit_another_robot {
                return Err(refusal.message.clone());
            }
        }
        state.report();
        let (sender, tasks) = idle_queue::queue::<Task>();
        thread::spawn(move || {
            let practise = |state: &mut State, arrived: &AtomicBool| {
                catch_unwind(AssertUnwindSafe(|| state.practise(arrived))).unwrap_or(false)
            };
            while let Some(task) =
                tasks.receive(!state.practice_left.is_zero(), |arrived| practise(&mut state, arrived))
            {
                catch_unwind(AssertUnwindSafe(|| task(&mut state))).ok();
            }
        });
        Ok(Self { tasks: sender, robots, revisions })
    }

    /// The robot that was last loaded, if one has been.
    pub fn robots(&self) -> watch::Receiver<Option<Arc<LoadedRobot>>> {
        self.robots.clone()
    }

    /// The scene's revision, which each change raises.
    pub fn revisions(&self) -> watch::Receiver<u64> {
        self.revisions.clone()
    }

    /// For a request, which needs a scene that lacks nothing.
    pub fn snapshot(&self) -> impl Future<Output = Result<Snapshot, Refusal>> + use<> {
        self.ask(|state| {
            let snapshot = state.snapshot()?;
            state.check_complete()?;
            state.practice_left = state.practice_time;
            Ok(snapshot)
        })
    }

    /// Like [`Self::snapshot`], but the scene may lack obstacles whose updates were refused.
    pub fn peek(&self) -> impl Future<Output = Result<Snapshot, Refusal>> + use<> {
        self.ask(|state| state.snapshot())
    }

    /// Like [`Self::peek`], with what clients have stored in that scene.
    pub fn peek_annotated(&self) -> impl Future<Output = Result<(Snapshot, Arc<Annotations>), Refusal>> + use<> {
        self.ask(|state| Ok((state.snapshot()?, Arc::clone(&state.obstacles.annotations))))
    }

    /// Whether a request would be served.
    pub(crate) fn readiness(&self) -> impl Future<Output = Result<(), Refusal>> + use<> {
        self.ask(|state| state.snapshot().and(state.check_complete()))
    }

    pub fn engine(&self) -> impl Future<Output = Result<Arc<Engine>, Refusal>> + use<> {
        self.ask(|state| state.engine.clone())
    }

    /// Gives the scene's revision afterwards, and whether the change was made.
    pub fn edit<F>(&self, change: F) -> impl Future<Output = (u64, Result<(), Refusal>)> + use<F>
    where
        F: FnOnce(&mut SceneEdit<'_>) -> Result<(), Refusal> + Send + 'static,
    {
        let answer = self.ask(move |state| {
            let outcome = state.edit(change);
            Ok((*state.revision.borrow(), outcome))
        });
        async { answer.await.unwrap_or_else(|refusal| (0, Err(refusal))) }
    }

    /// A change from a topic, whose sender cannot be told of an error. If it is refused, goals are refused too until each
    /// id in `places` is sent again or removed.
    pub fn edit_unanswered(
        &self,
        places: Vec<String>,
        change: impl FnOnce(&mut SceneEdit<'_>) -> Result<(), Refusal> + Send + 'static,
    ) {
        self.tell(move |state| {
            let settles = |edit: &mut SceneEdit<'_>| change(edit).map(|()| edit.changed.extend(places.clone()));
            if let Err(Refusal { message, .. }) = state.edit(settles) {
                state.obstacles.note_unplaced(places, &message);
                if !state.closed && std::mem::replace(&mut state.last_refusal, message) != state.last_refusal {
                    error!("Refused a scene update: {}", state.last_refusal);
                }
            }
        });
    }

    /// Has goals refused until an obstacle is placed.
    pub(crate) fn note_unplaced(&self, id: &'static str, why: String) {
        self.tell(move |state| state.obstacles.note_unplaced([id.into()], &why));
    }

    /// Gives the planners' settings after a change, which must leave them valid. A change loads the engine again.
    pub fn tune<F>(&self, change: F) -> impl Future<Output = Result<BTreeMap<String, f64>, Refusal>> + use<F>
    where
        F: FnOnce(&mut BTreeMap<String, f64>) + Send + 'static,
    {
        self.ask(|state| {
            let before = state.options.settings.clone();
            change(&mut state.options.settings);
            if state.options.settings != before && !state.closed {
                state.load();
            }
            Ok(state.options.settings.clone())
        })
    }

    /// Loads the robot again if `change` alters its description.
    pub(crate) fn redescribe(&self, change: impl FnOnce(&mut Description) + Send + 'static) {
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
    pub(crate) async fn close(&self) {
        let closing = self.ask(|state| {
            state.closed = true;
            state.unload(Refusal::shutting_down());
            Ok(())
        });
        closing.await.ok();
    }

    fn tell(&self, task: impl FnOnce(&mut State) + Send + 'static) {
        self.tasks.send(Box::new(task));
    }

    fn ask<T: Send + 'static, F>(&self, task: F) -> impl Future<Output = Result<T, Refusal>> + use<T, F>
    where
        F: FnOnce(&mut State) -> Result<T, Refusal> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        self.tell(|state| drop(reply.send(task(state))));
        async { answer.await.unwrap_or_else(|_| Err(Refusal::panicked())) }
    }
}

struct State {
    lookup: ParameterLookup,
    loaded: watch::Sender<Option<Arc<LoadedRobot>>>,
    sensors: Sensors,
    description: Description,
    options: Options,
    scene_file: Option<PathBuf>,
    surroundings: Surroundings,
    display: Display,
    engine: Result<Arc<Engine>, Refusal>,
    obstacles: MonitoredScene,
    world: Result<World, Refusal>,
    revision: watch::Sender<u64>,
    closed: bool,
    practice_time: Duration,
    /// What is left of that since the last goal.
    practice_left: Duration,
    /// Kept so that a repeated error is logged once.
    last_refusal: String,
}

impl State {
    fn load(&mut self) {
        self.unload(Refusal::panicked());
        self.engine = self.open_engine().map(Arc::new);
        let loaded = self.engine.clone().and_then(|engine| {
            let file = self.scene_file.as_ref().map(|path| moveit::read_scene(path, engine.robot())).transpose()?;
            self.adopt(&engine, self.obstacles.on_file(file.unwrap_or_default(), &engine)?)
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
        let (robot, loaded) = self.description.load(&self.lookup)?;
        let mut options = self.options.clone();
        if let Cache::Directory(folder) = &mut options.cache {
            folder.push(folder_name(robot.name()));
        }
        let engine = match Engine::new(robot.clone(), options.clone()) {
            Err(error) if error.status == hindsight_core::Status::CacheUnavailable => {
                warn!("{error}. What this node learns will be lost when it stops");
                options.cache = Cache::InMemory;
                Engine::new(robot, options)?
            }
            opened => opened?,
        };
        self.loaded.send_replace(Some(Arc::new(loaded)));
        Ok(engine)
    }

    /// Whether the scene lacks nothing that a client or a sensor has tried to put in it.
    fn check_complete(&self) -> Result<(), Refusal> {
        self.obstacles.check_complete().and_then(|()| self.sensors.check(&self.obstacles.scene))
    }

    fn snapshot(&mut self) -> Result<Snapshot, Refusal> {
        self.follow_mount()?;
        let (engine, world, scene) = (self.engine.clone()?, self.world.clone()?, Arc::clone(&self.obstacles.scene));
        Ok(Snapshot {
            engine,
            world,
            scene,
            revision: *self.revision.borrow(),
            surroundings: self.surroundings.clone(),
            caveat: String::new(),
        })
    }

    /// Puts the objects that were given in a fixed virtual joint's parent frame in their place, once tf says where it is.
    fn follow_mount(&mut self) -> Result<(), Refusal> {
        let (Ok(engine), true, Some(frame)) = (&self.engine, self.world.is_ok(), &self.obstacles.awaited_frame) else {
            return Ok(());
        };
        let Some(found) = self.surroundings.look_up(frame, 0, engine.robot()) else { return Ok(()) };
        let (_, mount) = found.map_err(|why| Refusal::new(Status::UNKNOWN_FRAME, why))?;
        self.adopt(&Arc::clone(engine), self.obstacles.mounted(&mount))
    }

    fn edit(&mut self, change: impl FnOnce(&mut SceneEdit<'_>) -> Result<(), Refusal>) -> Result<(), Refusal> {
        // This fails if the scene file did not load, so that an edit cannot hide that.
        let snapshot = self.snapshot()?;
        let mut edit = SceneEdit::new(snapshot.setting())?;
        (edit.unplaced, edit.annotations) = (self.obstacles.unplaced(), Arc::clone(&self.obstacles.annotations));
        change(&mut edit)?;
        let surroundings = edit.surroundings.clone();
        self.adopt(&snapshot.engine, self.obstacles.after(edit))?;
        self.surroundings = surroundings;
        Ok(())
    }

    /// Makes these obstacles the next revision, if the engine takes them.
    fn adopt(&mut self, engine: &Arc<Engine>, mut obstacles: MonitoredScene) -> Result<(), Refusal> {
        obstacles.awaited_frame =
            obstacles.scene.objects.iter().map(|object| &object.frame).find(|frame| !frame.is_empty()).cloned();
        self.world = Ok(engine.world(&obstacles.scene)?);
        self.display.show_scene(self.surroundings.frame(engine.robot()), Arc::clone(&obstacles.scene));
        self.obstacles = obstacles;
        self.revision.send_modify(|revision| *revision += 1);
        Ok(())
    }

    /// Shortens remembered routes until a task arrives, and says whether there is more to do.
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
