//! Starts the node's parts, and stops them in order on a signal.

use std::error::Error;
use std::os::unix::process::CommandExt;
use std::panic;
use std::process::Command;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rclrs::{Context, CreateBasicExecutor, Executor, Node, RclrsError, SpinOptions};
use tokio::signal::unix::{SignalKind, signal};
use tracing::{info, warn};

use crate::cell::Cell;
use crate::display::Display;
use crate::joint_states::JointStates;
use crate::parameters::Parameters;
use crate::plan_action::PlanAction;
use crate::{description, logging, services};

/// The exit status when the node cannot start.
pub const BAD_INPUT: u8 = 2;
/// How long the node lingers so that the results of the goals it ended reach their clients.
const DELIVERY_TIME: Duration = Duration::from_millis(100);

/// Serves until SIGINT or SIGTERM.
pub fn run() -> Result<(), Box<dyn Error>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _in_runtime = runtime.enter();
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);

    let mut executor = Context::default_from_env()?.create_basic_executor();
    let node = create_node(&executor)?;
    logging::forward_to(node.logger().clone());

    let parameters = Parameters::declare(&node)?;
    let (display, _painting) = Display::start(&node, parameters.marker_limit)?;
    let (joint_states, _joint_states) = JointStates::subscribe(&node, parameters.joint_state_max_age)?;
    let cell = Cell::start(&parameters, Arc::clone(&joint_states), display.clone())?;
    let _description = description::subscribe(&node, &parameters.description, &cell)?;
    let _services = services::advertise(&node, &cell, &joint_states, runtime.handle())?;
    let (action, _action) = PlanAction::advertise(&node, &parameters, &cell, joint_states, display, runtime.handle())?;
    info!("Serving {}/plan", node.fully_qualified_name());

    let (halt, mut halted) = tokio::sync::oneshot::channel();
    let spinner = thread::spawn(move || {
        // An error ends a spin, and a client that dies is enough to cause one.
        while halted.try_recv().is_err() {
            for error in executor.spin(SpinOptions::default()) {
                warn!("ROS reported: {error}");
            }
        }
    });

    runtime.block_on(async {
        std::future::poll_fn(|context| match interrupt.poll_recv(context).is_ready() {
            true => std::task::Poll::Ready(None),
            false => terminate.poll_recv(context),
        })
        .await;
        action.end_all_goals().await;
        cell.close().await;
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
fn create_node(executor: &Executor) -> Result<Node, RclrsError> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {
        eprintln!("hindsight: cannot read the parameters; if one is an empty list, leave it out");
        // `exit` would run DDS's destructors under its live threads, and crash. Replacing the process runs none.
        let _ = Command::new("/bin/sh").args(["-c", &format!("exit {BAD_INPUT}")]).exec();
        std::process::abort();
    }));
    let node = executor.create_node("hindsight");
    panic::set_hook(hook);
    node
}
