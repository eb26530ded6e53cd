//! The checker's operations, at each SIMD width that this processor has.

use std::hint::black_box;

use rand::SeedableRng;

use crate::collision::simd::Width;
use crate::collision::{Checker, CompiledGroup, Line, Model, Obstacles};
use crate::space::{Random, Space};
use crate::{Error, Request, Robot, Scene};

/// The samples of a 1 rad edge, and the intervals of its proof.
const SAMPLES: usize = 16;
const INTERVALS: usize = 8;

/// Takes an edge's start and what it adds.
type Operation<'a> = &'a dyn Fn(&mut Checker<'_>, &[f32], &[f32]) -> bool;

/// One operation at one width.
pub struct Kernel<'a> {
    /// The operation and the width.
    pub name: String,
    /// How many states or edges one call handles.
    pub items: u64,
    /// Runs it on the next of some free edges.
    pub run: &'a mut dyn FnMut(),
}

/// Hands each operation to `time`, for a request's group in a scene.
pub fn time_kernels(
    robot: &Robot,
    scene: &Scene,
    request: &Request,
    mut time: impl FnMut(Kernel<'_>),
) -> Result<(), Error> {
    for width in Width::available() {
        let model = Model::new(robot.clone(), width);
        let obstacles = Obstacles::new(&model, scene)?;
        let mut positions = obstacles.positions.clone();
        robot.assign(&mut positions, &request.start, "the start")?;
        let compiled =
            CompiledGroup::new(&model, &robot.group(&request.group)?.joints, &positions, &obstacles.rules, 0.0);
        let (space, mut random) = (Space::new(robot, &compiled), Random::seed_from_u64(0));
        let mut checker = Checker::new(&model, &compiled, &obstacles, true);
        let draw = |_| {
            let from = space.sample(&mut random);
            let delta = space.delta(&from, &space.sample(&mut random));
            let delta = delta * delta.norm().recip();
            let line = Line { from: &from, delta: &delta, intervals: INTERVALS };
            (checker.contact(&[&from]).is_none() && checker.certify_lines(&[line]).is_ok()).then_some((from, delta))
        };
        let edges: Vec<_> = (0..1000).filter_map(draw).collect();
        let lanes = width.lanes();
        let operations: [(&str, usize, Operation<'_>); 4] = [
            ("kinematics", lanes, &|checker, _, _| checker.forward()),
            ("state", lanes, &|checker, from, delta| checker.first_hit(from, delta, lanes, 0).is_some()),
            ("edge", 1, &|checker, from, delta| checker.any_hit(from, delta, SAMPLES).is_some()),
            ("certification", 1, &|checker, from, delta| {
                checker.certify_lines(&[Line { from, delta, intervals: INTERVALS }]).is_ok()
            }),
        ];
        for (name, items, operation) in operations {
            let mut edges = edges.iter().cycle();
            let run = &mut || _ = black_box(edges.next().map(|(from, delta)| operation(&mut checker, from, delta)));
            time(Kernel { name: format!("{name}/{}", width.name()), items: items as u64, run });
        }
    }
    Ok(())
}
