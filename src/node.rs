//! Starts the node's parts, and stops them in order on a signal.

use std::error::Error;
use std::os::unix::process::CommandExt;
use std::panic;
use std::process::Command;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rclrs::{
    ActionServerOptions, Context, CreateBasicExecutor, Executor, IntoActionServerOptions, IntoNodeOptions, Node,
    QoSProfile, RclrsError,
};
use tokio::signal::unix::{SignalKind, signal};
use tracing::{info, warn};

use crate::display::Display;
use crate::interfaces::diagnostics;
use crate::interfaces::parameter_lookup::ParameterLookup;
use crate::interfaces::parameters::Parameters;
use crate::interfaces::plan_action;
use crate::interfaces::services;
use crate::interfaces::spinning::spin;
use crate::logging;
use crate::monitor::clouds;
use crate::monitor::description;
use crate::monitor::joint_states::JointStates;
use crate::monitor::scene_monitor::SceneMonitor;
use crate::monitor::surroundings::Surroundings;
use crate::monitor::transforms::TransformBuffer;
use crate::planner::Planner;

/// The exit status when the node cannot start.
pub(crate) const BAD_INPUT: u8 = 2;
/// How long the node lingers so that the results of the goals it ended reach their clients.
const DELIVERY_TIME: Duration = Duration::from_millis(100);

/// What each of the node's interfaces is built on.
#[derive(Clone)]
pub struct NodeContext {
    pub node: Node,
    pub monitor: SceneMonitor,
    #[doc(hidden)]
    pub cell: SceneMonitor,
    pub planner: Arc<Planner>,
    pub parameters: ParameterLookup,
    pub result_lifetime: Duration,
}

#[doc(hidden)]
pub use NodeContext as Parts;

impl NodeContext {
    /// The options of an action that takes goals in bursts.
    pub fn action_options<'a>(&self, name: &'a str) -> ActionServerOptions<'a> {
        // The default of 10 would lose goals.
        let qos = QoSProfile::services_default().keep_last(1000);
        let options = name.goal_service_qos(qos).result_service_qos(qos).cancel_service_qos(qos);
        options.goal_expiration_timeout(self.result_lifetime)
    }
}

pub(crate) fn run<T>(
    is_move_group: bool,
    extend: impl FnOnce(&NodeContext) -> Result<T, Box<dyn Error>>,
) -> Result<(), Box<dyn Error>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let _in_runtime = runtime.enter();
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);

    let mut executor = Context::default_from_env()?.create_basic_executor();
    let (node, move_group) = create_nodes(&executor, is_move_group)?;
    logging::forward_to(node.logger().clone());

    let lookup = ParameterLookup::new(&node, move_group.as_ref());
    let parameters = Parameters::declare(&node, &lookup, is_move_group)?;
    let (display, _painting) = Display::start(&node, parameters.marker_limit)?;
    let (joint_states, _joint_states) = JointStates::subscribe(&node, parameters.joint_state_max_age)?;
    let (frames, _frames) = TransformBuffer::subscribe(&node, parameters.joint_state_max_age)?;
    let surroundings = Surroundings {
        joint_states,
        frames,
        base_from_tf: parameters.base_from_tf == Some(true),
        base_from_tf_if_published: parameters.base_from_tf.is_none(),
        fixed: Arc::default(),
    };
    let monitor = SceneMonitor::start(&parameters, &lookup, surroundings, display.clone())?;
    let planner = Arc::new(Planner::new(&parameters, display, runtime.handle().clone()));
    let context = NodeContext {
        node: Arc::clone(&node),
        cell: monitor.clone(),
        monitor,
        planner,
        parameters: lookup,
        result_lifetime: parameters.result_lifetime,
    };
    let _description = description::subscribe(&context, &parameters.description)?;
    let _clouds = parameters.cloud.as_ref().map(|settings| clouds::subscribe(&context, settings)).transpose()?;
    let _extension = extend(&context)?;
    let (_services, _action) = (services::advertise(&context)?, plan_action::advertise(&context)?);
    diagnostics::publish(&context)?;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::allocator::trim_periodically();
    info!("Serving {}/plan", node.fully_qualified_name());

    let (halt, mut halted) = tokio::sync::oneshot::channel();
    let spun = Arc::clone(&node);
    let spinner = thread::spawn(move || {
        while halted.try_recv().is_err() {
            for error in spin(&mut executor, &spun) {
                let cause = error.source().map(ToString::to_string);
                warn!("ROS reported: {error} {}", cause.unwrap_or_default());
            }
        }
    });

    runtime.block_on(async {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        context.planner.end_all_goals().await;
        context.monitor.close().await;
    });
    thread::sleep(DELIVERY_TIME);
    halt.send(()).ok();
    while !spinner.is_finished() {
        node.commands().halt_spinning();
        thread::sleep(Duration::from_millis(1));
    }
    info!("Stopped");
    Ok(())
}

/// rclrs panics on a parameter that is an empty list, and unwinding from there deadlocks.
fn create_nodes(executor: &Executor, is_move_group: bool) -> Result<(Node, Option<Node>), RclrsError> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {
        eprintln!("hindsight: cannot read the parameters; if one is an empty list, leave it out");
        // `exit` would run DDS's destructors under its live threads, and crash. Replacing the process runs none.
        let _ = Command::new("/bin/sh").args(["-c", &format!("exit {BAD_INPUT}")]).exec();
        std::process::abort();
    }));
    let nodes = if is_move_group {
        with_move_group(executor)
    } else {
        executor.create_node("hindsight").map(|node| (node, None))
    };
    panic::set_hook(hook);
    nodes
}

/// The node, and a second one for the parameters under the name `move_group`.
fn with_move_group(executor: &Executor) -> Result<(Node, Option<Node>), RclrsError> {
    // A launch file that names the node would give both that name, and then one is enough.
    let is_renamed = std::env::args().any(|word| word.starts_with("__node:=") || word.starts_with("__name:="));
    let move_group = (!is_renamed).then(|| executor.create_node("move_group".enable_rosout(false))).transpose()?;
    let uses_sim_time =
        move_group.iter().any(|node| node.use_undeclared_parameters().get("use_sim_time") == Some(true));
    let arguments = ["--ros-args", "-p", "use_sim_time:=true"].into_iter().filter(|_| uses_sim_time);
    Ok((executor.create_node("hindsight".arguments(arguments))?, move_group))
}
