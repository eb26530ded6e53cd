//! `hindsight check` and `hindsight expand`.

use std::io::{self, Write};
use std::path::PathBuf;

use hindsight_core::{Attached, Engine, JointKind, Options, Robot, Scene, Solid};
use serde_json::{Map, Value, json};

use crate::arguments::RobotFlags;
use crate::error::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// Print one JSON object, which also has each link's pose at the scene's joint values
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    robot: RobotFlags,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let engine = Engine::new(arguments.robot.load()?, Options::default())?;
    let scene = arguments.scene.as_ref().map(|path| Scene::read(path, engine.robot())).transpose()?;
    if let Some(scene) = &scene {
        engine.world(scene)?;
    }
    if arguments.json {
        return Ok(writeln!(out, "{}", as_json(engine.robot(), &scene.unwrap_or_default())?)?);
    }
    describe_robot(engine.robot(), out)?;
    if let Some(scene) = scene {
        writeln!(out, "\nscene: {} objects, padding {} m", scene.objects.len(), scene.padding)?;
        for object in &scene.objects {
            writeln!(out, "  {}: {}", object.id, describe_solids(&object.solids))?;
        }
        for Attached { link, object, .. } in &scene.attached {
            writeln!(out, "  {}, attached to {link}: {}", object.id, describe_solids(&object.solids))?;
        }
    }
    for warning in engine.robot().warnings() {
        writeln!(out, "\nwarning: {warning}")?;
    }
    Ok(())
}

pub fn print_urdf(robot: &RobotFlags, out: &mut impl Write) -> Result<(), Error> {
    Ok(writeln!(out, "{}", robot.source().expanded_urdf()?.trim_end())?)
}

fn as_json(robot: &Robot, scene: &Scene) -> Result<Value, Error> {
    let groups: Map<_, _> = robot.groups().iter().map(|group| (group.name.clone(), json!(group.joint_names))).collect();
    let poses = robot.link_poses(&scene.joint_values)?.into_iter();
    let poses = poses.map(|pose| json!({"position": pose.position, "orientation": pose.orientation}));
    let links: Map<_, _> = robot.links().iter().map(|link| link.name.clone()).zip(poses).collect();
    let objects: Vec<_> = scene.objects.iter().map(|object| &object.id).collect();
    Ok(
        json!({"robot": robot.name(), "groups": groups, "links": links, "objects": objects, "warnings": robot.warnings()}),
    )
}

fn describe_robot(robot: &Robot, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "robot {}: {} links, {} joints\n\ngroups", robot.name(), robot.links().len(), robot.joints().len())?;
    for group in robot.groups() {
        writeln!(out, "  {}: {}", group.name, group.joint_names.join(", "))?;
        for state in group.states.keys() {
            writeln!(out, "    named state {state}")?;
        }
        if let Err(refusal) = robot.group(&group.name) {
            writeln!(out, "    {refusal}")?;
        }
    }
    writeln!(
        out,
        "\n{:36}{:12}{:>9}{:>9}{:>10}{:>14}{:>10}",
        "joints", "kind", "lower", "upper", "velocity", "acceleration", "jerk"
    )?;
    for joint in robot.joints().iter().filter(|joint| joint.kind != JointKind::Fixed) {
        let kind = format!("{:?}", joint.kind).to_lowercase();
        write!(out, "  {:34}{kind:12}{:9.3}{:9.3}", joint.name, joint.lower, joint.upper)?;
        let jerk = joint.max_jerk.map_or("-".into(), |jerk| format!("{jerk:.1}"));
        writeln!(out, "{:10.3}{:14.3}{jerk:>10}", joint.max_velocity, joint.max_acceleration)?;
    }
    for joint in robot.multi_axis_joints() {
        writeln!(out, "  {:34}{}", joint.name, joint.axis_names.join(", "))?;
    }
    writeln!(out, "\ncollision geometry")?;
    for link in robot.links().iter().filter(|link| !link.solids.is_empty()) {
        writeln!(out, "  {}: {}", link.name, describe_solids(&link.solids))?;
    }
    Ok(())
}

fn describe_solids(solids: &[Solid]) -> String {
    solids.iter().map(|solid| format!("{:?}", solid.shape)).collect::<Vec<_>>().join(", ")
}
