//! How the node is doing, on `/diagnostics`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use hindsight_core::{CacheInfo, Report};
use rclrs::RclrsError;

use crate::convert;
use crate::lock;
use crate::node::NodeContext;

const PERIOD: Duration = Duration::from_secs(1);
/// Latencies are those of this many of the latest plans.
const RECENT: usize = 256;

#[derive(Default)]
pub struct RequestStatistics {
    requests: u64,
    solved: u64,
    recalled: u64,
    latencies: VecDeque<Duration>,
    last_failure: String,
}

impl RequestStatistics {
    pub fn add(&mut self, outcome: Result<&Report, &str>) {
        self.requests += 1;
        match outcome {
            Ok(report) => {
                self.solved += 1;
                self.recalled += u64::from(report.recalled);
                self.latencies.push_front(report.times.path + report.times.trajectory);
                self.latencies.truncate(RECENT);
            }
            Err(message) => self.last_failure = message.into(),
        }
    }

    fn values(&self, cache: &CacheInfo) -> Vec<KeyValue> {
        let mut latencies: Vec<_> = self.latencies.iter().collect();
        latencies.sort();
        let latency = |percent: usize| {
            latencies.get(latencies.len() * percent / 100).map_or(0.0, |time| time.as_secs_f64() * 1e3)
        };
        let values = [
            ("requests", self.requests.to_string()),
            ("failures", (self.requests - self.solved).to_string()),
            ("last failure", self.last_failure.clone()),
            ("median latency (ms)", format!("{:.3}", latency(50))),
            ("p95 latency (ms)", format!("{:.3}", latency(95))),
            ("cache hit rate", format!("{:.3}", self.recalled as f64 / self.solved.max(1) as f64)),
            ("cache routes", cache.routes.to_string()),
            ("cache instances", (cache.free_instances + cache.colliding_instances).to_string()),
            ("cache bytes", cache.bytes.to_string()),
        ];
        values.into_iter().map(|(key, value)| KeyValue { key: key.into(), value }).collect()
    }
}

pub fn publish(context: &NodeContext) -> Result<(), RclrsError> {
    let (publisher, clock) =
        (context.node.create_publisher::<DiagnosticArray>("/diagnostics")?, context.node.get_clock());
    let (monitor, planner, name) =
        (context.monitor.clone(), Arc::clone(&context.planner), context.node.fully_qualified_name());
    context.planner.workers.spawn(async move {
        loop {
            tokio::time::sleep(PERIOD).await;
            let (level, message) = match monitor.readiness().await {
                Ok(()) => (DiagnosticStatus::OK, "ready".into()),
                Err(refusal) => (DiagnosticStatus::ERROR, refusal.message),
            };
            let described =
                planner.work(monitor.engine(), |engine| Ok((engine.robot().name().into(), engine.cache_info())));
            let (hardware_id, cache) = described.await.unwrap_or_default();
            let values = lock(&planner.statistics).values(&cache);
            let status =
                vec![DiagnosticStatus { level, name: format!("{name}: planning"), message, hardware_id, values }];
            let header =
                std_msgs::msg::Header { stamp: convert::time_message(clock.now().nsec), frame_id: String::new() };
            publisher.publish(DiagnosticArray { header, status }).ok();
        }
    });
    Ok(())
}
