//! The tables against the exact checker, on states that they have not seen.

use std::path::Path;

use rand::SeedableRng;

use super::{LinkTables, TableClassifier};
use crate::collision::LinkPoints;
use crate::collision::simd::Width;
use crate::learning::PredictedEdge;
use crate::space::{Random, State};
use crate::{Cache, Engine, Object, Options, Pose, Robot, RobotSource, Scene, Shape, Solid};

const TRIALS: usize = 1500;

fn engine(robot: Robot) -> Engine {
    Engine::new(robot, Options { cache: Cache::InMemory, ..Options::default() }).unwrap()
}

fn desk() -> (Engine, Scene) {
    let file = |name: &str| Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name);
    let source = RobotSource::urdf_file(file("urdf/pr2_right_arm.urdf")).srdf_file(file("urdf/pr2_right_arm.srdf"));
    let engine = engine(source.load().unwrap());
    let scene = Scene::read(&file("config/desk_scene.yaml"), engine.robot()).unwrap();
    (engine, scene)
}

/// Checks some uniform states for the memory, and fits tables that work at a width.
fn teach(engine: &Engine, group: &str, scene: &Scene, states: usize, width: Width) {
    let world = engine.world(scene).unwrap();
    let positions = &world.obstacles(engine.resources().model).unwrap().positions;
    let context = engine.context(&world, engine.robot().group(group).unwrap(), positions).unwrap();
    let (mut validity, mut random) = (context.validity(), Random::seed_from_u64(states as u64));
    (0..states).for_each(|_| _ = validity.is_free(&context.space.sample(&mut random)));
    context.retire(&mut validity);
    engine.save_cache().unwrap();
    let (experience, links) = (context.experience.as_ref().unwrap(), LinkPoints::new(&context.compiled, width));
    LinkTables::refit(&experience.group, links, &context.space, &experience.context, experience.scene);
}

struct Trial {
    /// What the state touches.
    touched: Option<String>,
    probability: Option<f32>,
}

/// The edges share passes, and some span several.
fn edges_are_predicted_as_their_states(tables: &mut TableClassifier, ends: &[(State, Option<f32>)]) {
    let edge = |(ends, count): (&[(State, _)], usize)| PredictedEdge {
        from: ends[0].0,
        delta: (ends[1].0 - ends[0].0) * 0.5,
        count,
        ..PredictedEdge::default()
    };
    let mut edges: Vec<_> = ends.chunks(2).zip([32, 1, 8, 5, 40, 2, 16, 3]).map(edge).collect();
    for density in [1.0, 0.3] {
        tables.edges(&mut edges, density, 0.7);
        for PredictedEdge { from, delta, count, guess } in &edges {
            let (length, count) = (guess.segments.len() as f32, *count as f32);
            assert!(length <= count && length >= 0.75 * density * count, "{length} of {count}");
            let middle = |at: usize| (*from + *delta * ((at as f32 + 0.5) / length + 0.5 / count), None);
            let mut along: Vec<_> = (0..guess.segments.len()).map(middle).collect();
            tables.states(&mut along);
            assert!(along.iter().map(|state| &state.1).eq(&guess.segments));
            assert_eq!(guess.first_contact, along.iter().position(|state| state.1 > Some(0.7)));
            assert!(along.iter().all(|state| state.1 <= Some(guess.probability)));
        }
    }
}

/// Also whether the tables have lost an object. `None` if there are no tables.
fn try_out(engine: &Engine, group: &str, scene: &Scene) -> Option<(Vec<Trial>, bool)> {
    let world = engine.world(scene).unwrap();
    let positions = &world.obstacles(engine.resources().model).unwrap().positions;
    let context = engine.context(&world, engine.robot().group(group).unwrap(), positions).unwrap();
    let (mut validity, mut random) = (context.validity(), Random::seed_from_u64(1));
    let mut tables = TableClassifier::new(&validity, context.experience.as_ref().unwrap())?;
    let mut states: Vec<_> = (0..TRIALS).map(|_| (context.space.sample(&mut random), None)).collect();
    tables.states(&mut states);

    edges_are_predicted_as_their_states(&mut tables, &states);
    let trial = |(state, probability): (State, _)| Trial {
        touched: validity.checker.contact(&[&state]).map(|found| found.1.other),
        probability,
    };
    Some((states.into_iter().map(trial).collect(), tables.has_lost_an_object))
}

/// Of the trials that `count`, the share for which the probability `holds`.
fn share(trials: &[Trial], counts: impl Fn(&Trial) -> bool, holds: impl Fn(f32) -> bool) -> f32 {
    let counted: Vec<_> = trials.iter().filter(|trial| counts(trial)).collect();
    assert!(counted.len() > 20, "{}", counted.len());
    counted.iter().filter(|trial| trial.probability.is_some_and(&holds)).count() as f32 / counted.len() as f32
}

/// The shares of the colliding states that are culled and skipped, and the same for the free ones.
fn verdicts(trials: &[Trial]) -> [[f32; 2]; 2] {
    [true, false].map(|collides| {
        let counts = |trial: &Trial| trial.touched.is_some() == collides;
        [share(trials, counts, |risk| risk > 0.8), share(trials, counts, |risk| risk < 0.45)]
    })
}

#[test]
fn most_unseen_states_are_predicted_and_few_wrongly_at_every_width() {
    let (engine, scene) = desk();
    assert!(try_out(&engine, "right_arm", &scene).is_none());
    for (index, width) in Width::available().into_iter().enumerate() {
        teach(&engine, "right_arm", &scene, if index == 0 { 40_000 } else { 0 }, width);
        let found @ [hits, free] = verdicts(&try_out(&engine, "right_arm", &scene).unwrap().0);
        assert!(hits[0] > 0.75 && hits[1] < 0.06 && free[0] < 0.12 && free[1] > 0.65, "{found:?}");
    }
}

#[test]
fn a_new_object_is_left_to_the_checker_and_a_lost_one_or_another_posture_is_noticed() {
    let (engine, mut scene) = desk();
    teach(&engine, "right_arm", &scene, 40_000, Width::available()[0]);
    let post = Solid::new(Shape::Box { size: [0.2, 0.2, 1.0] }, Pose::at([0.0, -0.85, 1.0]));
    scene.objects.push(Object::new("post", vec![post]));
    let (trials, has_lost) = try_out(&engine, "right_arm", &scene).unwrap();
    let skipped = share(&trials, |trial| trial.touched.as_deref() == Some("post"), |risk| risk < 0.45);
    assert!(skipped < 0.1 && !has_lost, "{skipped}");
    scene.objects.remove(0);
    assert!(try_out(&engine, "right_arm", &scene).unwrap().1);
    scene.joint_values.insert("torso_lift_joint".into(), 0.3);
    assert!(try_out(&engine, "right_arm", &scene).is_none());
}

#[test]
fn two_arms_are_predicted_to_collide_where_they_meet() {
    let slider = |name: &str| {
        let joint = |parent: &str, child: &str, axis: &str| {
            format!(
                r#"<joint name="{child}" type="prismatic"><parent link="{parent}"/><child link="{child}"/>
                <axis xyz="{axis}"/><limit lower="-0.5" upper="0.5" velocity="1" effort="1"/></joint>"#
            )
        };
        let (rail, ball) =
            (format!("{name}_rail"), r#"<collision><geometry><sphere radius="0.15"/></geometry></collision>"#);
        let joints = joint("base", &rail, "1 0 0") + &joint(&rail, name, "0 1 0");
        format!(r#"<link name="{rail}"/><link name="{name}">{ball}</link>{joints}"#)
    };
    let urdf = format!(r#"<robot name="pair"><link name="base"/>{}{}</robot>"#, slider("a"), slider("b"));
    let joints = ["a_rail", "a", "b_rail", "b"].map(|name| format!(r#"<joint name="{name}"/>"#)).concat();
    let srdf = format!(r#"<robot name="pair"><group name="both">{joints}</group></robot>"#);
    let (engine, scene) = (engine(RobotSource::urdf_text(urdf).srdf_text(srdf).load().unwrap()), Scene::default());
    teach(&engine, "both", &scene, 20_000, Width::available()[0]);
    let found @ [hits, free] = verdicts(&try_out(&engine, "both", &scene).unwrap().0);
    assert!(hits[0] > 0.85 && hits[1] < 0.02 && free[0] < 0.05 && free[1] > 0.8, "{found:?}");
}
