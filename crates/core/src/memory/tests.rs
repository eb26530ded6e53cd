use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::instances::Instances;
use super::models::Shelf;
use super::roadmap::Roadmap;
use super::store::format::{self, Fault};
use super::store::{Fact, Record};
use super::{Batch, Cause, Context, Experience, Memory, Relevance, Route, SceneStamps, StoredModel};
use crate::collision::Stamp;
use crate::space::{Random, State};

fn stamp(name: u64, x: f32) -> Stamp {
    Stamp { name, exact: name ^ u64::from(x.to_bits()), corners: [x; 6] }
}

fn scene(stamps: &[Stamp]) -> (Context, SceneStamps) {
    let scene = SceneStamps { hash: stamps.iter().map(|stamp| stamp.exact).sum(), stamps: stamps.into() };
    (Context { compiled: 1, posture: [0.15].into(), scene: scene.hash, stamps: stamps.into() }, scene)
}

fn batch(count: usize) -> Batch {
    let (desk, can) = (stamp(1, 0.5), stamp(2, 0.7));
    let causes = [Cause(0), Cause(1), Cause::ITSELF, Cause::FREE].into_iter().cycle().take(count).collect();
    Batch { context: scene(&[desk, can]).0, struck: vec![desk, can], states: vec![0.25; 2 * count], causes }
}

fn route(x: f32) -> Arc<Route> {
    Arc::new(Route::new([0.0, 0.5, x].map(|x| State::new([x, 1.0])).into(), x, 7, None, 3))
}

#[test]
fn a_fact_stands_while_what_it_depends_on_does() {
    let batch = batch(4);
    let weights = |(now, scene): &(Context, SceneStamps)| {
        batch.causes.iter().map(|&c| Relevance::new(now, scene).weigh(&batch, c)).collect::<Vec<_>>()
    };
    assert_eq!(weights(&scene(&[stamp(1, 0.5), stamp(2, 0.7)])), [1.0; 4]);
    assert_eq!(
        weights(&scene(&[stamp(1, 0.5), stamp(2, 0.9)])),
        [1.0, 0.0, 1.0, 0.25],
        "moving the can keeps the desk"
    );
    assert_eq!(weights(&scene(&[stamp(1, 0.501), stamp(2, 0.7)])), [0.7, 1.0, 1.0, 1.0], "jitter makes a hint");
    assert_eq!(weights(&scene(&[stamp(3, 0.5)])), [0.0, 0.0, 1.0, 0.0], "self-collisions outlive every scene");
    let (now, same) = scene(&[stamp(1, 0.5), stamp(2, 0.7)]);
    assert_eq!(weights(&(Context { compiled: 2, posture: [0.15001].into(), ..now }, same)), [0.7; 4]);
}

#[test]
fn a_proof_settles_only_the_bodies_that_are_exactly_as_they_were() {
    let (then, _) = scene(&[stamp(1, 0.5), stamp(2, 0.7)]);
    let (_, now) = scene(&[stamp(3, 0.1), stamp(2, 0.700_001), stamp(1, 0.5)]);
    assert_eq!(then.settled(1, &now), Some(vec![false, false, true]));
    assert_eq!(then.settled(2, &now), None);
    assert!(then.resembles(&now) && !then.resembles(&scene(&[stamp(1, 0.6), stamp(3, 0.7)]).1));
}

#[test]
fn the_memory_is_bounded_and_keeps_what_is_new_or_used() {
    let (mut instances, batch) = (Instances::default(), Arc::new(batch(100_000)));
    (0..30).for_each(|_| instances.add(Arc::clone(&batch)));
    assert_eq!((instances.batches.len(), instances.added), (11, 3_000_000));
    let (mut roadmap, used) = (Roadmap::default(), route(1.0));
    for x in 1..3000 {
        roadmap.insert(route(x as f32));
        roadmap.touch(&used);
    }
    assert_eq!(roadmap.routes.len(), 2048);
    assert_eq!([1.0, 2.0, 2999.0].map(|x| roadmap.get(route(x).id).is_some()), [true, false, true]);
}

fn bytes() -> Vec<u8> {
    let mut bytes = format::header(9);
    let model = StoredModel::new("m".into(), 5, vec![1, 2, 3]).unwrap();
    for fact in [Fact::Batch(Arc::new(batch(4))), Fact::Route(super::RouteKind::Path, route(2.0)), Fact::Model(model)] {
        format::write(&Record { joint_names: vec!["a".into(), "é".into()], fact }, &mut bytes);
    }
    bytes
}

#[test]
fn records_come_back_as_they_were_written() {
    let contents = format::read(&bytes(), 9);
    let [Record { fact: Fact::Batch(read), joint_names }, Record { fact: Fact::Route(_, kept), .. }, last] =
        &contents.records[..]
    else {
        panic!()
    };
    assert_eq!((&**read, &joint_names[1][..], contents.fault.as_ref()), (&batch(4), "é", None));
    assert_eq!((&kept.corners, kept.length, kept.effort, kept.uses()), (&route(2.0).corners, 2.0, 7, 3));
    assert!(
        matches!(&last.fact, Fact::Model(model) if model.name == "m" && model.worth == 5 && model.bytes == [1, 2, 3])
    );
    assert_eq!(format::read(&bytes(), 8).fault, Some(Fault::OtherRobot));
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let whole = bytes();
    for bit in 0..8 * whole.len() {
        let mut flipped = whole.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        let contents = format::read(&flipped, 9);
        // These two turn the version into an older one, whose records mean the same.
        if [64, 65].contains(&bit) {
            assert_eq!((contents.fault, contents.whole), (None, whole.len()));
            continue;
        }
        assert!(
            contents.fault.is_some_and(|fault| fault != Fault::Unfinished) && contents.whole <= bit / 8,
            "bit {bit}"
        );
    }
    for length in 0..whole.len() {
        let contents = format::read(&whole[..length], 9);
        assert!(contents.records.len() < 3 && (contents.fault.is_some() || contents.whole == length));
    }
}

#[test]
fn nonsense_under_a_right_checksum_is_refused_or_harmless() {
    let (mut random, whole, mut refused) = (Random::seed_from_u64(0), bytes(), 0);
    let payload_after = |at: usize| Some(at + 16..at + 16 + u32::from_le_bytes(*whole[at..].first_chunk()?) as usize);
    let payloads: Vec<_> = std::iter::successors(payload_after(20), |last| payload_after(last.end)).collect();
    for _ in 0..20_000 {
        let (mut bytes, payload) = (whole.clone(), payloads[random.random_range(0..3)].clone());
        let sum_at = payload.start - 8;
        (0..3).for_each(|_| bytes[random.random_range(payload.clone())] = [0, 1, 127, 255][random.random_range(0..4)]);
        let sum = xxhash_rust::xxh3::xxh3_64(&bytes[payload]);
        bytes[sum_at..sum_at + 8].copy_from_slice(&sum.to_le_bytes());
        let contents = format::read(&bytes, 9);
        refused += usize::from(contents.fault.is_some());
        for Record { joint_names, fact } in contents.records {
            match fact {
                Fact::Batch(batch) => assert_eq!(batch.states.len(), batch.causes.len() * joint_names.len()),
                Fact::Route(_, route) => {
                    assert!(route.corners.len() >= 2 && route.corners.iter().all(|c| c.norm().is_finite()))
                }
                Fact::Model(model) => assert!(model.bytes.len() < whole.len()),
            }
        }
    }
    assert!(refused > 5000);
}

#[test]
fn models_are_bounded_in_number_and_size_and_a_used_one_stays() {
    let (mut shelf, model) =
        (Shelf::default(), |name: usize, size| StoredModel::new(name.to_string(), 0, vec![0; size]));
    for name in 0..100 {
        shelf.insert(model(name, 1).unwrap());
        shelf.touch("0");
    }
    assert_eq!((shelf.0.len(), ["0", "1", "99"].map(|name| shelf.get(name).is_some())), (64, [true, false, true]));
    (100..103).for_each(|name| shelf.insert(model(name, 30 << 20).unwrap()));
    assert_eq!(shelf.0.iter().map(|model| &model.name).collect::<Vec<_>>(), ["101", "102"]);
    assert!(model(0, 65 << 20).is_none());
}

#[test]
fn models_outlast_a_restart_and_a_merge_keeps_the_worthier() {
    let fixture = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engine/store_v1");
    let robot = crate::RobotSource::urdf_file(fixture.join("robot.urdf")).load().unwrap();
    let (folders, (context, scene)) = ([(); 2].map(|()| tempfile::tempdir().unwrap()), scene(&[]));
    let open = |folder: Option<usize>| Memory::open(&robot, folder.map(|at| folders[at].path())).unwrap();
    let visit = |memory: &Memory, models: &[(&str, u8)]| {
        let experience =
            Experience { memory, group: memory.group(&["x".into()]), scene: &scene, context: context.clone() };
        models.iter().for_each(|&(name, worth)| experience.store_model(name, worth.into(), vec![worth]));
        ["a", "b", "c"].map(|name| experience.stored_model(name).map_or(0, |model| model.bytes[0]))
    };
    let file = folders[0].path().join("memory.bin");
    std::fs::copy(fixture.join("memory.bin"), &file).unwrap();
    assert_eq!(visit(&open(Some(0)), &[("a", 9), ("a", 5), ("b", 1)]), [5, 1, 0]);
    assert_eq!(std::fs::read(file).unwrap()[8], 3, "a store with models does not claim to be of version 1");
    visit(&open(Some(1)), &[("a", 4), ("b", 2), ("c", 3)]);
    open(Some(0)).merge(folders[1].path()).unwrap();
    assert_eq!(visit(&open(Some(0)), &[]), [5, 2, 3]);
    open(Some(0)).clear().unwrap();
    assert_eq!(visit(&open(Some(0)), &[]), [0; 3]);
    assert_eq!(visit(&open(None), &[("c", 7)]), [0, 0, 7]);
}
