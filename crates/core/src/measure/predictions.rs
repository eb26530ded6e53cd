//! How well the memory predicts states and edges that it has not seen.

use std::time::{Duration, Instant};

use rand::SeedableRng;

use crate::learning::{Fitting, IndexKind, InstanceClassifier, Lookup};
use crate::space::{Random, TerminationCondition, Validity};
use crate::{Engine, Error, Request, World};

const TRIALS: usize = 2000;

/// Shares of some held-out states or edges.
#[derive(Default)]
pub struct Accuracy {
    /// Those that collide.
    pub colliding: f64,
    /// Those with enough information for a prediction.
    pub informed: f64,
    /// Of the informed ones, those predicted right.
    pub right: f64,
}

fn accuracy(trials: &[(bool, Option<bool>)]) -> Accuracy {
    let count = |counts: fn(&&(bool, Option<bool>)) -> bool| trials.iter().filter(counts).count() as f64;
    let (all, informed) = (trials.len() as f64, count(|trial| trial.1.is_some()));
    Accuracy {
        colliding: count(|trial| trial.0) / all,
        informed: informed / all,
        right: count(|trial| trial.1 == Some(trial.0)) / informed,
    }
}

/// Scores uniform states, and edges of 1 rad from the free ones, for a request's group.
pub fn score_predictions(engine: &Engine, world: &World, request: &Request) -> Result<[Accuracy; 2], Error> {
    let (robot, obstacles) = (engine.robot(), world.obstacles(engine.resources().model)?);
    let mut positions = obstacles.positions.clone();
    robot.assign(&mut positions, &request.start, "the start")?;
    engine.save_cache()?;
    let context = engine.context(world, robot.group(&request.group)?, &positions)?;
    let (space, mut random) = (&context.space, Random::seed_from_u64(1));
    context.experience.iter().for_each(|experience| Fitting::refit(&experience.group, space, IndexKind::Exact));
    let termination = TerminationCondition { began: Instant::now(), limit: Duration::MAX, flags: [None; 2] };
    let mut validity = Validity::new(space, context.checker_among(obstacles), termination);
    let lookup = Lookup { index: IndexKind::Exact, neighbours: 12, piece: 6, lines: true };
    let mut predictor = InstanceClassifier::new(&mut validity, context.experience.as_ref(), lookup);
    let (mut states, mut edges) = (Vec::new(), Vec::new());
    for _ in 0..TRIALS {
        let from = space.sample(&mut random);
        let collides = validity.checker.contact(&[&from]).is_some();
        states.push((collides, predictor.state(&from).map(|probability| probability > 0.5)));
        if !collides {
            let delta = space.delta(&from, &space.sample(&mut random));
            let delta = delta * delta.norm().recip();
            let guess = predictor.motion(&from, &delta, validity.samples(&delta));
            let is_informed = guess.first_contact.is_some() || guess.segments.iter().all(Option::is_some);
            edges.push((
                validity.certify_motion(&[from, from + delta]).is_err(),
                is_informed.then_some(guess.probability > 0.5),
            ));
        }
    }
    Ok([accuracy(&states), accuracy(&edges)])
}
