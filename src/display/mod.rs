//! What RViz shows. A thread of its own draws only the latest scene and attempt, so that drawing delays no result.

mod attempt;
mod canvas;
mod model;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use hindsight_core::{Attached, Scene};
use nav_msgs::msg::Path;
use rclrs::{IntoPrimitiveOptions, Node, Publisher, RclrsError};
use tracing::warn;
use visualization_msgs::msg::MarkerArray;

pub use attempt::Attempt;
use canvas::Canvas;

/// How long a change waits for later ones, and for the result to leave first.
const DELAY: Duration = Duration::from_millis(100);
const OBSTACLE_TRIANGLES: usize = 50_000;

const OBSTACLE: canvas::Colour = [0.72, 0.58, 0.4, 1.0];
const PAYLOAD: canvas::Colour = [0.95, 0.6, 0.1, 1.0];

type Drawn = Result<(), Box<dyn std::error::Error>>;

enum Change {
    Scene(String, Arc<Scene>),
    Attempt(Box<Attempt>),
    Stop,
}

#[derive(Clone)]
pub struct Display {
    changes: mpsc::Sender<Change>,
    /// The most obstacles, graph edges and instances to draw, of each.
    pub limit: usize,
}

impl Display {
    pub fn start(node: &Node, limit: usize) -> Result<(Self, Painting), RclrsError> {
        let latched = |topic: &'static str| topic.keep_last(1).reliable().transient_local();
        let painter = Painter {
            scene: node.create_publisher(latched("~/scene_markers"))?,
            plan: node.create_publisher(latched("~/plan_markers"))?,
            tool_path: node.create_publisher(latched("~/tool_path"))?,
            limit,
        };
        let (changes, receiver) = mpsc::channel();
        let thread = Some(thread::spawn(move || painter.run(&receiver)));
        Ok((Self { changes: changes.clone(), limit }, Painting { changes, thread }))
    }

    pub fn show_scene(&self, frame: &str, scene: Arc<Scene>) {
        self.changes.send(Change::Scene(frame.into(), scene)).ok();
    }

    pub fn show_attempt(&self, attempt: Attempt) {
        self.changes.send(Change::Attempt(Box::new(attempt))).ok();
    }
}

/// Dropping it joins the thread, whose publishers would crash DDS if they were destroyed while the process exits.
pub struct Painting {
    changes: mpsc::Sender<Change>,
    thread: Option<thread::JoinHandle<()>>,
}

impl Drop for Painting {
    fn drop(&mut self) {
        self.changes.send(Change::Stop).ok();
        self.thread.take().map(thread::JoinHandle::join);
    }
}

struct Painter {
    scene: Publisher<MarkerArray>,
    plan: Publisher<MarkerArray>,
    tool_path: Publisher<Path>,
    limit: usize,
}

impl Painter {
    fn run(&self, changes: &mpsc::Receiver<Change>) {
        while let Ok(first) = changes.recv() {
            thread::sleep(DELAY);
            let (mut scene, mut attempt) = (None, None);
            for change in std::iter::once(first).chain(changes.try_iter()) {
                match change {
                    Change::Scene(frame, latest) => scene = Some((frame, latest)),
                    Change::Attempt(latest) => attempt = Some(latest),
                    Change::Stop => return,
                }
            }
            let scene = scene.map(|(frame, scene)| self.draw_scene(&frame, &scene));
            let attempt = attempt.map(|attempt| self.draw_attempt(&attempt));
            for error in scene.into_iter().chain(attempt).filter_map(Result::err) {
                warn!("Cannot publish markers: {error}");
            }
        }
    }

    fn draw_scene(&self, frame: &str, scene: &Scene) -> Drawn {
        if self.limit == 0 {
            return Ok(());
        }
        let mut canvas = Canvas::new(frame, OBSTACLE_TRIANGLES);
        let solids = scene.objects.iter().flat_map(|object| object.solids.iter().map(move |solid| (solid, object)));
        for (solid, object) in solids.take(self.limit) {
            // RViz rejects a marker that cannot be seen.
            let own = scene.colors.get(&object.id).filter(|[.., alpha]| *alpha > 0.0);
            canvas.solid("obstacles", solid, &object.pose, *own.unwrap_or(&OBSTACLE));
        }
        for Attached { link, object, .. } in &scene.attached {
            canvas.locked_to(link, |canvas| {
                object.solids.iter().for_each(|solid| canvas.solid("payloads", solid, &object.pose, PAYLOAD))
            });
        }
        Ok(self.scene.publish(canvas.finish())?)
    }

    fn draw_attempt(&self, attempt: &Attempt) -> Drawn {
        let tool_path = attempt.tool_path()?;
        self.tool_path.publish(&tool_path)?;
        if self.limit > 0 {
            self.plan.publish(attempt.markers(&tool_path, self.limit)?)?;
        }
        Ok(())
    }
}
