//! Sends `tracing` events, the library's too, to the node's ROS logger.

use std::fmt::{Debug, Write};

use rclrs::{Logger, log_error, log_info, log_warn};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

pub fn forward_to(logger: Logger) {
    tracing::subscriber::set_global_default(RosLog(logger)).ok();
}

struct RosLog(Logger);

impl Subscriber for RosLog {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= Level::INFO
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            match field.name() {
                "message" => write!(line, "{value:?}"),
                name => write!(line, " {name}={value:?}"),
            }
            .ok();
        });
        match *event.metadata().level() {
            Level::ERROR => log_error!(&self.0, "{line}"),
            Level::WARN => log_warn!(&self.0, "{line}"),
            _ => log_info!(&self.0, "{line}"),
        }
    }

    // ROS has no spans.
    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
