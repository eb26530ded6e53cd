//! The planners, and what turns their paths into short, certified ones.

mod anytime;
mod auto;
mod certified;
mod collision_predictor;
mod constrained;
mod contact_normals;
mod driving;
mod graph;
mod model_based;
mod naming;
mod plrc;
mod prm;
mod recall;
mod rrt;
mod rrt_connect;
mod search;
mod shorten;
mod table;
mod tighten;
mod tree;
mod workspace_biasing;

pub(crate) use certified::{find, straight};
pub(crate) use constrained::ConstrainedSearch;
pub(crate) use driving::CAR_PLANNERS;
pub(crate) use naming::{check_settings, resolve};
pub(crate) use plrc::prepare as prepare_cells;
pub(crate) use recall::{Recalled, recall};
pub(crate) use rrt_connect::Trees;
pub(crate) use search::{PlannerData, Search, Settings};
pub(crate) use shorten::{Effort, shorten};
pub use table::{PlannerInfo, SettingInfo, planners};
