//! The last stage: the memory keeps what was found, for later requests.

use super::context::PlanningContext;
use super::path::Path;

pub(super) fn remember(context: &PlanningContext<'_>, path: &Path) {
    if let (Some(experience), Some(route)) = (context.routes(), &path.route) {
        experience.add_route(route.corners.clone(), context.space.length(&route.corners), route.effort);
    }
}
