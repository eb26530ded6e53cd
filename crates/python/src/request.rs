//! Requests and goals, to and from Python's.

use std::time::Duration;

use hindsight_core::{Angles, CartesianMove, Goal, OrientationConstraint, PoseGoal, Region, Request};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::calls::{Observer, python_item};
use crate::scene::{PoseParts, field, named, pose, pose_to_python};

/// Defines both conversions for the fields of a request that Python has under the same name and type.
macro_rules! plain_fields {
    ($($name:ident),*) => {
        fn set_plain_field(request: &mut Request, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
            match key {
                $(stringify!($name) => request.$name = named(key, value)?,)*
                _ => return Err(PyTypeError::new_err(format!("a request has no option '{key}'; see hindsight.RequestOptions"))),
            }
            Ok(())
        }

        fn put_plain_fields(request: &Request, fields: &Bound<'_, PyDict>) -> PyResult<()> {
            let default = Request::new("", Default::default(), Goal::Named(String::new()));
            $(if request.$name != default.$name {
                fields.set_item(stringify!($name), &request.$name)?;
            })*
            Ok(())
        }
    };
}

plain_fields!(
    group,
    start,
    planner,
    joint_tolerances,
    workspace,
    best_path,
    velocity_scaling,
    acceleration_scaling,
    seed,
    path_joint_ranges,
    straight_only,
    start_velocities,
    start_accelerations,
    max_cartesian_speed,
    cartesian_speed_limited_link,
    optimize,
    escape_depth,
    clearance
);

pub fn seconds(name: &str, value: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(value)
        .map_err(|_| PyValueError::new_err(format!("{name} is {value}; give a finite number of seconds, not below 0")))
}

/// A request and its observer, from the fields of Python's `Request` with its joints named.
pub fn request(fields: &Bound<'_, PyDict>) -> PyResult<(Request, Observer)> {
    let (mut request, mut observer) =
        (Request::new("", Default::default(), Goal::Named(String::new())), Observer::default());
    let each = |key, value: &Bound<'_, PyAny>| named::<Vec<Py<PyAny>>>(key, value);
    for (key, value) in fields {
        match key.cast::<PyString>()?.to_str()? {
            "goal" => request.goal = goal(&value)?,
            "time_limit" => {
                request.time_limit = named::<Option<f64>>("time_limit", &value)?
                    .map(|limit| seconds("time_limit", limit))
                    .transpose()?;
            }
            "path_constraints" => {
                for given in each("path_constraints", &value)? {
                    request.path_constraints.push(orientation_constraint(given.bind(value.py()))?);
                }
            }
            "path_regions" => {
                for given in each("path_regions", &value)? {
                    request.path_regions.push(pose_goal(given.bind(value.py()))?);
                }
            }
            "progress" => observer.progress = named("progress", &value)?,
            "cancel" => observer.cancel = named("cancel", &value)?,
            "graph_edges" => observer.graph_edges = named("graph_edges", &value)?,
            key => set_plain_field(&mut request, key, &value)?,
        }
    }
    Ok((request, observer))
}

fn goal(given: &Bound<'_, PyAny>) -> PyResult<Goal> {
    if given.is_instance_of::<PyDict>() {
        return named("goal", given).map(Goal::Joints);
    }
    if given.is_instance_of::<PyString>() {
        return given.extract().map(Goal::Named);
    }
    let parts = |name| field::<Vec<Bound<'_, PyAny>>>(given, name);
    Ok(match &*field::<String>(given, "kind")? {
        "pose" => Goal::Poses(vec![pose_goal(given)?]),
        "all" => Goal::Poses(parts("goals")?.iter().map(pose_goal).collect::<PyResult<_>>()?),
        "any" => Goal::AnyOf(parts("goals")?.iter().map(goal).collect::<PyResult<_>>()?),
        _ => {
            let waypoints = field::<Vec<PoseParts>>(given, "waypoints")?.into_iter().map(pose).collect();
            let mut line = CartesianMove::new(field::<String>(given, "link")?, waypoints);
            (line.frame, line.min_fraction) = (field(given, "frame")?, field(given, "min_fraction")?);
            line.position_tolerance = field(given, "position_tolerance")?;
            line.orientation_tolerance = field(given, "orientation_tolerance")?;
            line.max_speed = field(given, "max_speed")?;
            Goal::Cartesian(line)
        }
    })
}

/// One number for all three, or one each.
fn three(given: &Bound<'_, PyAny>, name: &str) -> PyResult<[f64; 3]> {
    field(given, name).map(|each: f64| [each; 3]).or_else(|_| field(given, name))
}

fn angles(given: &Bound<'_, PyAny>) -> PyResult<Angles> {
    match &*field::<String>(given, "angles")? {
        "rotation_vector" => Ok(Angles::RotationVector),
        "euler_xyz" => Ok(Angles::EulerXyz),
        other => Err(PyValueError::new_err(format!("angles is '{other}'; give 'rotation_vector' or 'euler_xyz'"))),
    }
}

fn pose_goal(given: &Bound<'_, PyAny>) -> PyResult<PoseGoal> {
    let mut goal =
        PoseGoal::new(field::<String>(given, "link")?, pose((field(given, "position")?, [0.0, 0.0, 0.0, 1.0])));
    (goal.frame, goal.offset, goal.angles) = (field(given, "frame")?, pose(field(given, "offset")?), angles(given)?);
    match field(given, "orientation")? {
        Some(orientation) => {
            (goal.pose.orientation, goal.orientation_tolerance) = (orientation, three(given, "orientation_tolerance")?)
        }
        None => goal.orientation_tolerance = [std::f64::consts::PI; 3],
    }
    let region = given.getattr("region")?;
    goal.region = match &*if region.is_none() { String::new() } else { field(&region, "kind")? } {
        "" => Region::Anywhere,
        "sphere" => Region::Ball(field(&region, "radius")?),
        "box" => Region::Box(field::<[f64; 3]>(&region, "size")?.map(|side| side / 2.0)),
        "cylinder" => {
            Region::Cylinder { half_height: field::<f64>(&region, "height")? / 2.0, radius: field(&region, "radius")? }
        }
        other => {
            return Err(PyTypeError::new_err(format!(
                "a region cannot be a {other}; give a Sphere, a Box or a Cylinder"
            )));
        }
    };
    Ok(goal)
}

fn orientation_constraint(given: &Bound<'_, PyAny>) -> PyResult<OrientationConstraint> {
    let link: String = field(given, "link")?;
    let mut constraint = OrientationConstraint::new(link, field(given, "orientation")?, three(given, "tolerance")?);
    (constraint.frame, constraint.angles) = (field(given, "frame")?, angles(given)?);
    Ok(constraint)
}

/// The arguments of Python's `Request`.
pub fn request_to_python<'py>(py: Python<'py>, request: &Request) -> PyResult<Bound<'py, PyDict>> {
    let (fields, class) = (PyDict::new(py), python_item(py, "goals", "OrientationConstraint")?);
    put_plain_fields(request, &fields)?;
    fields.set_item("start", &request.start)?;
    fields.set_item("goal", goal_to_python(py, &request.goal)?)?;
    fields.set_item("time_limit", request.time_limit.map(|limit| limit.as_secs_f64()))?;
    let constraints = request.path_constraints.iter();
    let constraints =
        constraints.map(|c| class.call1((c.orientation, c.tolerance, &c.link, &c.frame, angles_name(c.angles))));
    fields.set_item("path_constraints", constraints.collect::<PyResult<Vec<_>>>()?)?;
    fields.set_item("path_regions", pose_goals_to_python(py, &request.path_regions)?)?;
    Ok(fields)
}

fn angles_name(angles: Angles) -> &'static str {
    if angles == Angles::EulerXyz { "euler_xyz" } else { "rotation_vector" }
}

fn goal_to_python<'py>(py: Python<'py>, goal: &Goal) -> PyResult<Bound<'py, PyAny>> {
    let class = |name| python_item(py, "goals", name);
    match goal {
        Goal::Joints(values) => Ok(values.into_pyobject(py)?.into_any()),
        Goal::Named(name) => Ok(name.into_pyobject(py)?.into_any()),
        Goal::Poses(poses) => class("AllOf")?.call1((pose_goals_to_python(py, poses)?,)),
        Goal::AnyOf(goals) => {
            class("AnyOf")?.call1((goals.iter().map(|goal| goal_to_python(py, goal)).collect::<PyResult<Vec<_>>>()?,))
        }
        Goal::Cartesian(line) => {
            let waypoints = line.waypoints.iter().map(|pose| pose_to_python(py, pose)).collect::<PyResult<Vec<_>>>()?;
            let CartesianMove {
                link, frame, min_fraction, position_tolerance, orientation_tolerance, max_speed, ..
            } = line;
            class("CartesianMove")?.call1((
                waypoints,
                link,
                frame,
                min_fraction,
                position_tolerance,
                orientation_tolerance,
                max_speed,
            ))
        }
        _ => Err(PyTypeError::new_err(format!("the goal {goal:?} has no class in Python"))),
    }
}

fn pose_goals_to_python<'py>(py: Python<'py>, goals: &[PoseGoal]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let shape = |name| python_item(py, "geometry", name);
    let convert = |goal: &PoseGoal| {
        let region = match goal.region {
            Region::Anywhere => None,
            Region::Ball(radius) => Some(shape("Sphere")?.call1((radius,))?),
            Region::Box(half) => Some(shape("Box")?.call1((half.map(|half| 2.0 * half),))?),
            Region::Cylinder { half_height, radius } => Some(shape("Cylinder")?.call1((radius, 2.0 * half_height))?),
            other => return Err(PyTypeError::new_err(format!("the region {other:?} has no class in Python"))),
        };
        let (pose, offset) = (&goal.pose, pose_to_python(py, &goal.offset)?);
        let arguments = (
            pose.position,
            pose.orientation,
            &goal.link,
            &goal.frame,
            region,
            goal.orientation_tolerance,
            angles_name(goal.angles),
            offset,
        );
        python_item(py, "goals", "PoseGoal")?.call1(arguments)
    };
    goals.iter().map(convert).collect()
}
