use super::PlannerInfo;

pub(super) const PLANNERS: &[PlannerInfo] = &[];
