//! Spins an executor past the errors that end a spin in rclrs 0.7.

use std::time::Duration;

use rclrs::{Executor, Node, RclrsError, SpinOptions};

/// Kilted's codes for an action's client and server that woke to find nothing of theirs. rclrs knows only Jazzy's.
const NOTHING_TO_TAKE: [i32; 2] = [4103, 4201];

/// Spins until a halt or an error, and gives the errors that are worth reporting. It may be called again after either.
pub fn spin(executor: &mut Executor, node: &Node) -> Vec<RclrsError> {
    // After an error, such as a result that cannot be delivered, rclrs leaves null pointers in its wait set, and the
    // next spin would crash on them. Adding anything to the set has it filled again.
    let _refill = match node.create_timer_inert(Duration::from_secs(86_400)) {
        Ok(timer) => timer,
        Err(error) => return vec![error],
    };
    executor.spin(SpinOptions::default()).into_iter().filter(|error| !is_routine(error)).collect()
}

fn is_routine(error: &RclrsError) -> bool {
    match error {
        RclrsError::UnknownRclError { code, .. } => NOTHING_TO_TAKE.contains(code),
        // A goal's expiry can cause a time-out, which has no message.
        RclrsError::RclError { msg, .. } => error.is_timeout() && msg.iter().all(|text| text.to_string().is_empty()),
        _ => false,
    }
}
