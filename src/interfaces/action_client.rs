//! Sends an action's goal so that its answer cannot be lost.

use std::sync::Arc;
use std::time::Duration;

use rclrs::{ActionClient, ActionIDL, Node, RclrsError, RequestedGoalClient};
use tokio::sync::oneshot;

/// rclrs 0.7 sends a goal before it notes that an answer is due, and drops one that arrives in between. So the goal is
/// sent from a timer, which runs on the thread that takes the answers.
pub async fn request_goal<A: ActionIDL>(
    node: &Node,
    client: &ActionClient<A>,
    goal: A::Goal,
) -> Result<RequestedGoalClient<A>, RclrsError> {
    let (client, (sender, sent)) = (Arc::clone(client), oneshot::channel());
    let send = move || drop(sender.send(client.try_request_goal(goal)));
    let _timer = node.create_timer_oneshot(Duration::from_nanos(1), send)?;
    sent.await.unwrap_or(Err(RclrsError::PoisonedMutex))
}
