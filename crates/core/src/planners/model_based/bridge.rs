//! The hybrid bridge test of Hsu, Jiang, Reif and Sun.

use rand::RngExt;

use crate::planners::graph::Graph;
use crate::planners::prm::{Guide, NEAR_ENDS, draw};
use crate::planners::{Search, SettingInfo, Settings};
use crate::space::State;

pub(super) const SPAN: SettingInfo = SettingInfo {
    name: "span",
    summary: "How far apart a bridge's two collisions may be in each joint",
    default: 0.5,
    min: 0.001,
    max: 10.0,
};
pub(super) const PLAIN_SHARE: SettingInfo = SettingInfo {
    name: "plain_share",
    summary: "The share of free samples that are kept with no bridge",
    default: 0.1,
    min: 0.001,
    max: 1.0,
};

pub(super) struct Bridge {
    span: f32,
    plain_share: f64,
}

impl Bridge {
    pub fn new(settings: Settings<'_>) -> Self {
        Self { span: settings.get(&SPAN) as f32, plain_share: settings.get(&PLAIN_SHARE) }
    }
}

impl<'v> Guide<'v> for Bridge {
    fn sample(&mut self, search: &mut Search<'_, 'v>, _: &mut Graph) -> Option<State> {
        let (space, first) = (search.space, draw(search, NEAR_ENDS));
        if search.validity.is_free(&first) {
            return search.random.random_bool(self.plain_share).then_some(first);
        }
        let second = space.clamp(&(first + space.jitter(&mut search.random) * self.span));
        let middle = space.interpolate(&first, &second, 0.5);
        (!search.validity.is_free(&second) && search.validity.is_free(&middle)).then_some(middle)
    }
}
