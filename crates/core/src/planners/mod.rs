//! The planners, and what turns their paths into short, certified ones.

mod anytime;
mod auto;
mod certified;
mod collision_predictor;
mod contact_normals;
mod graph;
mod info;
mod model_based;
mod naming;
mod path_repair;
mod plrc;
mod prm;
mod projection;
mod recall;
mod rrt;
mod rrt_connect;
mod search;
mod settings;
mod shortener;
mod table;
mod tree;
mod workspace_biasing;

pub(crate) use certified::find;
pub use info::PlannerInfo;
pub(crate) use naming::{check_settings, resolve};
pub(crate) use recall::{Recalled, recall};
pub(crate) use search::Search;
pub use settings::SettingInfo;
pub(crate) use settings::Settings;
pub(crate) use shortener::{Effort, shorten};
pub use table::planners;
pub(crate) use table::{default_planner, plain_planner};
use tree::Trees;
