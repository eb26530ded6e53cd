//! For a robot with no SRDF whose links touch at the start: the SRDF that would allow that.

use super::context::PlanningContext;
use crate::collision::{Checker, CompiledGroup};
use crate::error::Contact;
use crate::space::State;

/// Each pair that is found takes a compilation of the group.
const MOST_PAIRS: usize = 32;

/// The end of a refusal's message; empty unless the robot has no SRDF and `contact` is between two of its links.
pub(super) fn srdf_hint(context: &PlanningContext<'_>, start: &State, contact: &Contact) -> String {
    let (robot, compiled) = (context.robot(), &context.compiled);
    let links = |contact: &Contact| {
        let [link, other] = [&contact.link, &contact.other].map(|name| robot.link_index.get(name).copied());
        link.zip(other).filter(|_| !context.obstacles.ids.contains(&contact.other))
    };
    let Some(first) = links(contact).filter(|_| robot.disabled_pairs.is_none()) else { return String::new() };
    let mut rules = compiled.rules.clone();
    let next = |&(link, other): &(usize, usize)| {
        rules.skipped.insert(link, other);
        let allowed = CompiledGroup::new(context.model, &compiled.joints, &compiled.positions, &rules, compiled.roam);
        links(&Checker::new(context.model, &allowed, &context.obstacles, true).contact(&[start])?.1)
    };
    let touching: Vec<_> = std::iter::successors(Some(first), next).take(MOST_PAIRS).collect();
    // An SRDF replaces the pairs that are skipped for want of one, so it must list those too.
    let all = (0..robot.links.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let skipped = all.filter(|&(a, b)| context.model.skipped.contains(a, b));
    let mut srdf = format!("<robot name=\"{}\">\n", escape(&robot.name));
    for group in &robot.groups {
        let mut names: Vec<_> = group.joints.iter().map(|&joint| joint_name(context, joint)).collect();
        names.dedup();
        let joints: String = names.iter().map(|name| format!("<joint name=\"{}\"/>", escape(name))).collect();
        srdf += &format!("  <group name=\"{}\">{joints}</group>\n", escape(&group.name));
    }
    for (a, b) in touching.into_iter().chain(skipped) {
        let [a, b] = [a, b].map(|link| escape(&robot.links[link].name));
        srdf += &format!("  <disable_collisions link1=\"{a}\" link2=\"{b}\" reason=\"Default\"/>\n");
    }
    format!("; if they are meant to touch, give the robot this SRDF:\n{srdf}</robot>")
}

/// An SRDF names a planar or floating joint, not its axes.
fn joint_name<'a>(context: &PlanningContext<'a>, joint: usize) -> &'a str {
    let (robot, name) = (context.robot(), &context.robot().joints[joint].name);
    name.rsplit_once('/').filter(|_| robot.is_axis(joint)).map_or(name, |(whole, _)| whole)
}

fn escape(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
