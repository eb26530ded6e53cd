use super::policy::LARGEST_WEIGHT;
use crate::planners::SettingInfo;

pub(super) const SHARE: SettingInfo = SettingInfo {
    name: "share",
    summary: "The share of samples that come from the learned distribution; 0 leaves the baseline",
    default: 0.8,
    min: 0.0,
    max: 0.99,
};
pub(super) const SLIDE: SettingInfo = SettingInfo {
    name: "slide",
    summary: "1 grows the trees as `rrt_connect` does; 0 drops a blocked step and draws the other samples uniformly",
    default: 1.0,
    min: 0.0,
    max: 1.0,
};
pub(super) const VOXELS: SettingInfo = SettingInfo {
    name: "voxels",
    summary: "The most voxels that the workspace is cut into",
    default: 8000.0,
    min: 1.0,
    max: 100_000.0,
};
pub(super) const SAMPLES: SettingInfo = SettingInfo {
    name: "samples",
    summary: "It gives up before the time limit after this many samples",
    default: 1e7,
    min: 1.0,
    max: 1e7,
};
pub(super) const RATE: SettingInfo = SettingInfo {
    name: "rate",
    summary: "How far each solved request moves the weights; 0 keeps them",
    default: 0.2,
    min: 0.0,
    max: 1.0,
};
pub(super) const CREDIT: SettingInfo = SettingInfo {
    name: "credit",
    summary: "1 rewards the samples that made the path; 0 rewards all samples alike",
    default: 1.0,
    min: 0.0,
    max: 1.0,
};
pub(super) const NEAR: SettingInfo =
    weight("near", "The weight of the narrow blur of occupancy, until the memory has learned one");
pub(super) const FAR: SettingInfo = weight("far", "The weight of the wide blur, likewise");
pub(super) const VISIBILITY: SettingInfo = weight("visibility", "The weight of the visibility, likewise");
pub(super) const DETOUR: SettingInfo = weight("detour", "The weight of the elliptical path distance, likewise");

const fn weight(name: &'static str, summary: &'static str) -> SettingInfo {
    SettingInfo { name, summary, default: 0.0, min: -LARGEST_WEIGHT, max: LARGEST_WEIGHT }
}
