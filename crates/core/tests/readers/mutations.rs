//! Seeded fuzzing: a damaged file is read, or refused by name. It never panics.

use std::sync::LazyLock;
use std::time::Duration;

use hindsight_core::{Engine, Options, Request, RobotSource, Scene};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::meshes::binary_stl;
use crate::support::*;

/// `FUZZ_ROUNDS` asks for more.
const ROUNDS: u64 = 400;
const WORDS: [&str; 12] =
    ["0", "-1", "1e308", "1e-320", "nan", ".inf", "4294967295", "18446744073709551615", "", "é", "[]", "\0"];

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let start = random.random_range(0..bytes.len());
    let end = bytes.len().min(start + random.random_range(1..40));
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let (range, new) = match random.random_range(0..6) {
        0 => (start..start + 1, vec![random.random()]),
        1 => (start..end, Vec::new()),
        2 => (start..start, bytes[start..end].to_vec()),
        // A changed number keeps the file well-formed, and so reaches deeper.
        _ => {
            let first = start + bytes[start..].iter().position(is_numeric).unwrap_or(0);
            let length = bytes[first..].iter().take_while(|byte| is_numeric(byte)).count();
            (first..first + length, WORDS[random.random_range(0..WORDS.len())].into())
        }
    };
    bytes.splice(range, new);
}

/// What was read must not make the engine panic or hang either.
fn plan_with(name: &str, bytes: &[u8]) {
    static ENGINE: LazyLock<Engine> = LazyLock::new(|| Engine::new(arm(), Options::default()).unwrap());
    let folder = Folder::new();
    let pick = |names: &[&str]| if names.contains(&name) { folder.write(name, bytes) } else { sample_path(names[0]) };
    let own = match name {
        "arm.urdf" | "arm.srdf" | "joint_limits.yaml" => {
            let source = RobotSource::urdf_file(pick(&["arm.urdf"])).srdf_file(pick(&["arm.srdf"]));
            source
                .joint_limits_file(pick(&["joint_limits.yaml"]))
                .load()
                .and_then(|robot| Engine::new(robot, Options::default()))
                .ok()
        }
        "scene.yaml" | "shop.scene" | "request.yaml" | "pose_request.yaml" => None,
        _ => return,
    };
    let engine = own.as_ref().unwrap_or(&ENGINE);
    let mut scene = match name.contains("scene") {
        true => Scene::read(&folder.write(name, bytes), engine.robot()).unwrap(),
        false => Scene::default(),
    };
    let request = Request::read_into(&pick(&["request.yaml", "pose_request.yaml"]), engine.robot(), &mut scene);
    if let (Ok(mut request), Ok(world)) = (request, engine.world(&scene)) {
        request.time_limit = Some(Duration::from_millis(2));
        if let Ok(plan) = engine.plan(&world, &request) {
            assert!(plan.trajectory.positions.concat().iter().chain(&plan.trajectory.time).all(|x| x.is_finite()));
        }
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(ROUNDS, |rounds| rounds.parse().unwrap());
    let texts = SAMPLES.map(|name| (name, sample(name).into_bytes()));
    for (name, original) in texts.into_iter().chain([("binary.stl", binary_stl("solid"))]) {
        let mut refused = 0;
        for seed in 0..rounds {
            let (mut bytes, mut random) = (original.clone(), Xoshiro256PlusPlus::seed_from_u64(seed));
            (0..=seed % 3).for_each(|_| mutate(&mut bytes, &mut random));
            let result = std::panic::catch_unwind(|| read_as(name, &bytes).inspect(|_| plan_with(name, &bytes)));
            if let Err(error) = result.unwrap_or_else(|_| panic!("{name} panics with seed {seed}")) {
                assert!(error.message.contains(name), "seed {seed}: {error}");
                refused += 1;
            }
        }
        assert!(0 < refused && refused < rounds, "{name}: {refused} refused");
    }
}
