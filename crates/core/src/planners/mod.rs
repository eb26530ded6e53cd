//! The planners, and what turns their paths into short, certified ones.

mod certified;
mod naming;
mod rrt_connect;
mod search;
mod shorten;
mod table;
mod tree;

pub(crate) use certified::{find, straight};
pub(crate) use naming::{check_settings, resolve};
pub(crate) use search::{Search, Settings};
pub(crate) use shorten::shorten;
pub use table::{PlannerInfo, SettingInfo, planners};
