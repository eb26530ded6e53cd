//! The numbers that tune a planner.

use std::collections::BTreeMap;
use std::ops::Bound;

/// A number that tunes a planner.
#[derive(Debug)]
#[non_exhaustive]
pub struct SettingInfo {
    /// Its name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Its value unless set.
    pub default: f64,
    /// Its lowest value.
    pub min: f64,
    /// Its highest value.
    pub max: f64,
}

/// One planner's share of the user's settings.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub planner: &'a str,
    /// By `<planner>.<setting>`.
    pub values: &'a BTreeMap<String, f64>,
}

impl Settings<'_> {
    pub fn get(&self, setting: &SettingInfo) -> f64 {
        self.given(setting).unwrap_or(setting.default)
    }

    /// Its value, if the user set one.
    pub fn given(&self, setting: &SettingInfo) -> Option<f64> {
        let from_here = self.values.range::<str, _>((Bound::Included(self.planner), Bound::Unbounded));
        let mut own =
            from_here.map_while(|(key, value)| Some((key.strip_prefix(self.planner)?.strip_prefix('.')?, value)));
        own.find(|(name, _)| *name == setting.name).map(|(_, &value)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planners::rrt_connect::RANGE;

    #[test]
    fn each_planner_gets_its_own_setting() {
        let values = [("i_rrt.range", 2.0), ("rrt.goal_bias", 0.1), ("rrt.range", 3.0), ("rrt_star.range", 4.0)];
        let values = &values.map(|(key, value)| (key.to_owned(), value)).into();
        let ranges =
            ["i_rrt", "rrt", "rrt_star", "rrt_connect"].map(|planner| Settings { planner, values }.get(&RANGE));
        assert_eq!(ranges, [2.0, 3.0, 4.0, RANGE.default]);
    }
}
