//! How well the memory predicts states and edges that it has not seen.

use std::time::{Duration, Instant};

use rand::SeedableRng;

use crate::collision::LinkPoints;
use crate::learning::{
    EdgeGuess, Fitting, IndexKind, InstanceClassifier, LinkTables, Lookup, PredictedEdge, TableClassifier,
};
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

/// Whether each collides, and its predicted probability.
#[derive(Default)]
struct Trials(Vec<(bool, Option<f32>)>);

impl Trials {
    fn add(&mut self, collides: bool, probability: Option<f32>) {
        self.0.push((collides, probability));
    }

    fn accuracy(&self) -> Accuracy {
        let count = |counts: fn(&&(bool, Option<f32>)) -> bool| self.0.iter().filter(counts).count() as f64;
        let (all, informed) = (self.0.len() as f64, count(|trial| trial.1.is_some()));
        Accuracy {
            colliding: count(|trial| trial.0) / all,
            informed: informed / all,
            right: count(|trial| trial.1.is_some_and(|probability| (probability > 0.5) == trial.0)) / informed,
        }
    }
}

/// Scores uniform states, and edges of 1 rad from the free ones, for a request's group: by the link tables, and then by
/// the nearest instances.
pub fn score_predictions(engine: &Engine, world: &World, request: &Request) -> Result<[[Accuracy; 2]; 2], Error> {
    let (robot, obstacles) = (engine.robot(), world.obstacles(engine.resources().model)?);
    let mut positions = obstacles.positions.clone();
    robot.assign(&mut positions, &request.start, "the start")?;
    engine.save_cache()?;
    let context = engine.context(world, robot.group(&request.group)?, &positions)?;
    let (space, mut random) = (&context.space, Random::seed_from_u64(1));
    let termination = TerminationCondition { began: Instant::now(), limit: Duration::MAX, flags: [None; 2] };
    let mut validity = Validity::new(space, context.checker_among(obstacles), termination);
    let mut tables = context.experience.as_ref().and_then(|experience| {
        Fitting::refit(&experience.group, space, IndexKind::Exact);
        let links = LinkPoints::new(&context.compiled, context.model.width);
        LinkTables::refit(&experience.group, links, space, &experience.context, experience.scene);
        TableClassifier::new(&validity, experience)
    });
    let lookup = Lookup { index: IndexKind::Exact, neighbours: 12, piece: 6, lines: true };
    let mut neighbours = InstanceClassifier::new(&mut validity, context.experience.as_ref(), lookup);
    let [mut states, mut edges] = [(); 2].map(|()| [Trials::default(), Trials::default()]);
    for _ in 0..TRIALS {
        let from = space.sample(&mut random);
        let (collides, mut predicted) = (validity.checker.contact(&[&from]).is_some(), [(from, None)]);
        tables.iter_mut().for_each(|tables| tables.states(&mut predicted));
        states[0].add(collides, predicted[0].1);
        states[1].add(collides, neighbours.state(&from));
        if !collides {
            let delta = space.delta(&from, &space.sample(&mut random));
            let delta = delta * delta.norm().recip();
            let (count, collides) = (validity.samples(&delta), validity.certify_motion(&[from, from + delta]).is_err());
            let informed = |guess: &EdgeGuess| {
                (guess.first_contact.is_some() || guess.segments.iter().all(Option::is_some))
                    .then_some(guess.probability)
            };
            let mut edge = [PredictedEdge { from, delta, count, guess: EdgeGuess::default() }];
            tables.iter_mut().for_each(|tables| tables.edges(&mut edge, 1.0, 0.5));
            edges[0].add(collides, informed(&edge[0].guess).filter(|_| tables.is_some()));
            edges[1].add(collides, informed(&neighbours.motion(&from, &delta, count)));
        }
    }
    Ok([0, 1].map(|estimator| [states[estimator].accuracy(), edges[estimator].accuracy()]))
}
