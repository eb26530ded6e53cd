//! The library's engine, for Python's `Planner`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hindsight_core::{
    self as core, Cache, CheckerKind, CloudOptions, Guarded, JointValues, Options, Running, SequenceItem,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::arrays::{rows, to_bytes, triples};
use crate::calls::{Observer, batched, detached, lock, python_item, raised};
use crate::outcome::{Trajectory, contact, motion};
use crate::request::{request, seconds};
use crate::robot::{Robot, with_row};
use crate::scene::{Cloud, PoseParts, SceneParts, named, pose};

/// Building cells reports only after each one, so it is run in turns of this length, with a look for Ctrl-C between.
const CELLS_TURN: Duration = Duration::from_millis(500);

#[pyclass(frozen, module = "hindsight._native")]
pub struct World(core::World);

/// `None` once it is closed.
#[pyclass(frozen, module = "hindsight._native")]
pub struct Engine(Mutex<Option<Arc<core::Engine>>>);

/// A running trajectory's joint names, its points, and the time on it.
type RunningParts = (Vec<String>, Py<Trajectory>, f64);

fn running<'a>(py: Python<'_>, (names, trajectory, time): &'a RunningParts) -> PyResult<Running<'a>> {
    raised(py, Running::new(names, &trajectory.get().0, *time))
}

fn options(given: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for (key, value) in given {
        let key: String = key.extract()?;
        match &*key {
            "planner" => options.planner = named(&key, &value)?,
            "settings" => options.settings = named(&key, &value)?,
            "seed" => options.seed = named(&key, &value)?,
            "threads" => options.threads = named(&key, &value)?,
            "padding" => options.padding = named(&key, &value)?,
            "optimize" => options.optimize = named(&key, &value)?,
            "clearance" => options.clearance = named(&key, &value)?,
            "max_jerk" => options.max_jerk = named(&key, &value)?,
            "time_limit" => options.time_limit = seconds(&key, named(&key, &value)?)?,
            "cache" => {
                options.cache = match value.extract::<Option<bool>>() {
                    Ok(Some(false)) => Cache::Off,
                    Ok(_) => Cache::InMemory,
                    Err(_) => Cache::Directory(named(&key, &value)?),
                }
            }
            "checker" => {
                options.checker = match &*named::<String>(&key, &value)? {
                    "fast" => CheckerKind::Fast,
                    "mesh" => CheckerKind::Mesh,
                    other => return Err(PyValueError::new_err(format!("checker is '{other}'; give 'fast' or 'mesh'"))),
                }
            }
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "a planner has no option '{key}'; see hindsight.PlannerOptions"
                )));
            }
        }
    }
    Ok(options)
}

impl Engine {
    fn open(&self) -> PyResult<Arc<core::Engine>> {
        lock(&self.0).clone().ok_or_else(|| PyValueError::new_err("the planner is closed"))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, robot: &Robot, given: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = options(given)?;
        detached(py, || core::Engine::new(robot.0.clone(), options)).map(|engine| Self(Mutex::new(Some(engine.into()))))
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let engine = lock(&self.0).take();
        detached(py, || engine.map_or(Ok(()), |engine| engine.save_cache()))
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        Ok(self.open()?.robot().warnings().to_vec())
    }

    fn world(&self, py: Python<'_>, scene: SceneParts) -> PyResult<World> {
        let engine = self.open()?;
        detached(py, || engine.world(&scene.0)).map(World)
    }

    fn cloud(
        &self,
        py: Python<'_>,
        scene: SceneParts,
        sensor: PoseParts,
        points: &[u8],
        resolution: Option<f64>,
        robot_margin: Option<f64>,
    ) -> PyResult<Cloud> {
        let (engine, mut options) = (self.open()?, CloudOptions::default());
        options.resolution = resolution.unwrap_or(options.resolution);
        options.robot_margin = robot_margin.unwrap_or(options.robot_margin);
        let narrowed = || triples(points).into_iter().map(|point| point.map(|x| x as f32));
        detached(py, || engine.cloud(&scene.0, pose(sensor), narrowed(), options)).map(Cloud)
    }

    fn plan<'py>(&self, py: Python<'py>, world: &World, fields: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyTuple>> {
        let (engine, (request, observer)) = (self.open()?, request(fields)?);
        motion(py, observer.watch(py, |watch| engine.plan_watched(&world.0, &request, watch))?)
    }

    /// The first item's observer follows the whole.
    fn plan_sequence<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        given: Vec<(Bound<'py, PyDict>, f64)>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (engine, mut items, mut first) = (self.open()?, Vec::new(), None);
        for (fields, blend_radius) in given {
            let (request, observer) = request(&fields)?;
            items.push(SequenceItem::new(request, blend_radius));
            first.get_or_insert(observer);
        }
        motion(py, first.unwrap_or_default().watch(py, |watch| engine.plan_sequence(&world.0, &items, watch))?)
    }

    fn replan<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        parts: RunningParts,
        fields: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (engine, running, (request, _)) = (self.open()?, running(py, &parts)?, request(fields)?);
        motion(py, detached(py, || engine.replan(&world.0, running, &request))?)
    }

    fn plan_stop<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        state: JointValues,
        parts: RunningParts,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (engine, running) = (self.open()?, running(py, &parts)?);
        motion(py, detached(py, || engine.plan_stop(&world.0, &state, running))?)
    }

    /// The verdict's name, the contact, and the arguments of the motion to follow.
    fn guard<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        state: JointValues,
        parts: RunningParts,
        fields: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (engine, running) = (self.open()?, running(py, &parts)?);
        let replan = fields.map(request).transpose()?.map(|(request, _)| request);
        let (verdict, touching, plan) = match detached(py, || engine.guard(&world.0, &state, running, replan.as_ref()))?
        {
            Guarded::Clear => ("clear", None, None),
            Guarded::Replanned(touching, plan) => ("replanned", Some(touching), Some(*plan)),
            Guarded::Braking(touching, plan) => ("braking", Some(touching), Some(*plan)),
            Guarded::Unavoidable(touching, _) => ("unavoidable", Some(touching), None),
            _ => ("unavoidable", None, None),
        };
        let touching = touching.map(|touching| contact(py, &touching)).transpose()?;
        (verdict, touching, plan.map(|plan| motion(py, plan)).transpose()?).into_pyobject(py)
    }

    fn reach(
        &self,
        py: Python<'_>,
        world: &World,
        fields: &Bound<'_, PyDict>,
        avoid_collisions: bool,
    ) -> PyResult<JointValues> {
        let (engine, (request, _)) = (self.open()?, request(fields)?);
        detached(py, || engine.reach(&world.0, &request, avoid_collisions))
    }

    fn contact<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        group: &str,
        state: JointValues,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let engine = self.open()?;
        detached(py, || engine.check_state(&world.0, group, &state))?.map(|touching| contact(py, &touching)).transpose()
    }

    /// A byte for each row of `states`.
    fn in_collision(
        &self,
        py: Python<'_>,
        world: &World,
        group: &str,
        others: JointValues,
        states: &[u8],
    ) -> PyResult<Vec<u8>> {
        let engine = self.open()?;
        let names = &raised(py, engine.robot().group(group))?.joint_names;
        let check = |row: &Vec<f64>| engine.check_state(&world.0, group, &with_row(&others, names, row));
        batched(py, &rows(states, names.len()), |row| Ok(check(row)?.is_some().into()))
    }

    fn distances<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        group: &str,
        others: JointValues,
        states: &[u8],
    ) -> PyResult<Bound<'py, PyBytes>> {
        let engine = self.open()?;
        let names = &raised(py, engine.robot().group(group))?.joint_names;
        let measure = |row: &Vec<f64>| engine.distance(&world.0, group, &with_row(&others, names, row));
        Ok(to_bytes(py, &batched(py, &rows(states, names.len()), |row| Ok(measure(row)?.unwrap_or(f64::INFINITY)))?))
    }

    fn check_trajectory<'py>(
        &self,
        py: Python<'py>,
        world: &World,
        state: JointValues,
        names: Vec<String>,
        trajectory: &Trajectory,
    ) -> PyResult<Option<(f64, Bound<'py, PyAny>)>> {
        let engine = self.open()?;
        let first = detached(py, || engine.check_trajectory(&world.0, &state, &names, &trajectory.0))?;
        first.map(|(time, touching)| Ok((time, contact(py, &touching)?))).transpose()
    }

    fn learn(&self, py: Python<'_>, world: &World, state: JointValues, budget: f64) -> PyResult<(u64, u64, f64, f64)> {
        let (engine, budget) = (self.open()?, seconds("budget", budget)?);
        let learned = Observer::default().watch(py, |watch| engine.learn(&world.0, &state, budget, watch))?;
        Ok((learned.attempts, learned.improvements, learned.length_saved, learned.seconds_saved))
    }

    /// How many cells are built, and how many there are.
    fn build_cells(
        &self,
        py: Python<'_>,
        world: &World,
        fields: &Bound<'_, PyDict>,
        budget: f64,
    ) -> PyResult<(usize, usize)> {
        let (engine, (mut request, _), budget, began) =
            (self.open()?, request(fields)?, seconds("budget", budget)?, Instant::now());
        loop {
            request.time_limit =
                Some(budget.saturating_sub(began.elapsed()).clamp(Duration::from_millis(1), CELLS_TURN));
            let cells = detached(py, || engine.build_cells(&world.0, &request, None, &|_| {}))?;
            py.check_signals()?;
            if cells.built == cells.total || began.elapsed() >= budget {
                return Ok((cells.built, cells.total));
            }
        }
    }

    fn cache_info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let engine = self.open()?;
        let core::CacheInfo { directory, free_instances, colliding_instances, routes, motions, models, bytes, .. } =
            py.detach(|| engine.cache_info());
        python_item(py, "motion", "CacheInfo")?.call1((
            directory,
            free_instances,
            colliding_instances,
            routes,
            motions,
            models,
            bytes,
        ))
    }

    /// The states' positions, and a byte each for whether it collides.
    fn instances<'py>(&self, py: Python<'py>, group: &str, most: usize) -> PyResult<(Bound<'py, PyBytes>, Vec<u8>)> {
        let engine = self.open()?;
        let instances = detached(py, || engine.instances(group, most))?;
        let verdicts = instances.iter().map(|instance| instance.collides.into()).collect();
        Ok((to_bytes(py, instances.iter().flat_map(|instance| &instance.positions)), verdicts))
    }

    fn save_cache(&self, py: Python<'_>) -> PyResult<()> {
        let engine = self.open()?;
        detached(py, || engine.save_cache())
    }

    fn clear_cache(&self, py: Python<'_>) -> PyResult<()> {
        let engine = self.open()?;
        detached(py, || engine.clear_cache())
    }

    fn merge_cache(&self, py: Python<'_>, directory: PathBuf) -> PyResult<()> {
        let engine = self.open()?;
        detached(py, || engine.merge_cache(directory))
    }
}

/// Each planner's name, summary, and settings with their defaults.
#[pyfunction]
pub fn planners() -> Vec<(&'static str, &'static str, BTreeMap<&'static str, f64>)> {
    let settings =
        |planner: &core::PlannerInfo| planner.settings.iter().map(|setting| (setting.name, setting.default)).collect();
    core::planners().iter().map(|planner| (planner.name, planner.summary, settings(planner))).collect()
}
