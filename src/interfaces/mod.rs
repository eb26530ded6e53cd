//! What other nodes see: the action, the services, the parameters and the diagnostics.

pub mod action_client;
pub(crate) mod diagnostics;
pub mod parameter_lookup;
pub mod parameters;
pub(crate) mod plan_action;
mod sequence_action;
pub mod services;
#[doc(hidden)]
pub mod spinning;
