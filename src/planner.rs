//! What every way of asking for a plan shares: the worker threads, the limit on goals, and the display and statistics.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};

use hindsight_core::{Failure, Plan, Progress, Request, SequenceItem, Watch};
use hindsight_msgs::msg::Status;
use rclrs::MandatoryParameter;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tracing::warn;

use crate::convert::refusal::Refusal;
use crate::display::{Attempt, Display};
use crate::interfaces::diagnostics::RequestStatistics;
use crate::interfaces::parameters::Parameters;
use crate::lock;
use crate::monitor::snapshot::Snapshot;

pub struct Planner {
    pub workers: Handle,
    /// It turns true when the node begins to shut down.
    pub closing: watch::Sender<bool>,
    pub(crate) statistics: Mutex<RequestStatistics>,
    default_planner: Arc<MandatoryParameter<Arc<str>>>,
    display: Display,
    max_goals: u32,
    slots: Arc<Semaphore>,
    cancels: Mutex<Vec<Weak<AtomicBool>>>,
}

/// A goal holds one until its result is sent.
pub struct GoalPermit {
    pub cancel: Arc<AtomicBool>,
    _slot: OwnedSemaphorePermit,
}

#[doc(hidden)]
pub use GoalPermit as Ticket;

impl Planner {
    pub(crate) fn new(parameters: &Parameters, display: Display, workers: Handle) -> Self {
        Self {
            workers,
            closing: watch::Sender::new(false),
            statistics: Mutex::default(),
            default_planner: Arc::clone(&parameters.planner),
            display,
            max_goals: parameters.max_goals,
            slots: Arc::new(Semaphore::new(parameters.max_goals as usize)),
            cancels: Mutex::default(),
        }
    }

    pub fn admit(&self) -> Result<GoalPermit, Refusal> {
        let (mut cancels, cancel) = (lock(&self.cancels), Arc::default());
        if *self.closing.borrow() {
            return Err(Refusal::shutting_down());
        }
        let busy = |_| {
            Refusal::new(
                Status::BUSY,
                format!("{} goals are running, which is max_goals; try again later", self.max_goals),
            )
        };
        let _slot = Arc::clone(&self.slots).try_acquire_owned().map_err(busy)?;
        cancels.retain(|cancel| cancel.strong_count() > 0);
        cancels.push(Arc::downgrade(&cancel));
        Ok(GoalPermit { cancel, _slot })
    }

    /// Stops the running goals, waits for their results, and refuses later ones.
    pub(crate) async fn end_all_goals(&self) {
        self.closing.send_replace(true);
        lock(&self.cancels).iter().filter_map(Weak::upgrade).for_each(|cancel| cancel.store(true, Ordering::Relaxed));
        drop(self.slots.acquire_many(self.max_goals).await);
    }

    /// Does some work on a worker thread, so that it holds up no callback and a panic ends only that work.
    pub fn work<Input: Send + 'static, Output: Send + 'static, Awaited, Work>(
        &self,
        input: Awaited,
        work: Work,
    ) -> impl Future<Output = Result<Output, Refusal>> + use<Input, Output, Awaited, Work>
    where
        Awaited: Future<Output = Result<Input, Refusal>>,
        Work: FnOnce(Input) -> Result<Output, Refusal> + Send + 'static,
    {
        on_worker(self.workers.clone(), input, work)
    }

    /// Plans on this thread, and has the attempt drawn.
    pub fn plan(
        &self,
        snapshot: &Snapshot,
        mut request: Request,
        cancel: &AtomicBool,
        progress: &(dyn Fn(&Progress) + Sync),
    ) -> Result<Plan, Box<Failure>> {
        self.choose_planner(&mut request);
        let outcome = snapshot.engine.plan_watched(&snapshot.world, &request, self.watch(cancel, progress));
        self.announce(snapshot, request, outcome)
    }

    /// As [`Self::plan`], for several motions as one trajectory.
    pub fn plan_sequence(
        &self,
        snapshot: &Snapshot,
        mut items: Vec<SequenceItem>,
        cancel: &AtomicBool,
        progress: &(dyn Fn(&Progress) + Sync),
    ) -> Result<Plan, Box<Failure>> {
        items.iter_mut().for_each(|item| self.choose_planner(&mut item.request));
        let outcome = snapshot.engine.plan_sequence(&snapshot.world, &items, self.watch(cancel, progress));
        let (Some(first), Some(last)) = (items.first(), items.last()) else { return outcome };
        let mut shown = first.request.clone();
        shown.goal = last.request.goal.clone();
        self.announce(snapshot, shown, outcome)
    }

    fn choose_planner(&self, request: &mut Request) {
        if request.planner.is_empty() {
            request.planner = self.default_planner.get().to_string();
        }
    }

    fn watch<'a>(&self, cancel: &'a AtomicBool, progress: &'a (dyn Fn(&Progress) + Sync)) -> Watch<'a> {
        let mut watch = Watch::default();
        (watch.cancel, watch.progress, watch.graph_edges) = (Some(cancel), Some(progress), self.display.limit);
        watch
    }

    /// Has an attempt drawn and counted, and adds the snapshot's caveat to a plan.
    fn announce(
        &self,
        snapshot: &Snapshot,
        request: Request,
        mut outcome: Result<Plan, Box<Failure>>,
    ) -> Result<Plan, Box<Failure>> {
        let graph = std::mem::take(
            &mut outcome.as_mut().map_or_else(|failure| &mut failure.report, |plan| &mut plan.report).graph,
        );
        let (engine, scene) = (Arc::clone(&snapshot.engine), Arc::clone(&snapshot.scene));
        let frame = snapshot.surroundings.frame(engine.robot()).into();
        self.display.show_attempt(Attempt { engine, scene, frame, request, graph, outcome: outcome.clone() });
        if let Ok(plan) = &mut outcome {
            let notes: Vec<_> =
                [&*plan.message, &snapshot.caveat].into_iter().filter(|note| !note.is_empty()).collect();
            plan.message = notes.join("; ");
            lock(&self.statistics).add(Ok(&plan.report));
        }
        outcome
    }

    /// Counts and logs a request that got no plan.
    pub fn note_failure(&self, message: &str) {
        warn!("No plan: {message}");
        lock(&self.statistics).add(Err(message));
    }
}

async fn on_worker<Input: Send + 'static, Output: Send + 'static>(
    workers: Handle,
    input: impl Future<Output = Result<Input, Refusal>>,
    work: impl FnOnce(Input) -> Result<Output, Refusal> + Send + 'static,
) -> Result<Output, Refusal> {
    let input = input.await?;
    workers.spawn_blocking(|| work(input)).await.map_err(|_| Refusal::panicked())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_only_its_own_work() {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let divide =
            |by: u32| runtime.block_on(on_worker(runtime.handle().clone(), async move { Ok(by) }, |by| Ok(6 / by)));
        assert_eq!(divide(0).unwrap_err().status, Status::INTERNAL_ERROR);
        assert_eq!(divide(2).unwrap(), 3);
    }
}
