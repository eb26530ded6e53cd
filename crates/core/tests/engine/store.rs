use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tempfile::{TempDir, tempdir};

use super::*;

fn open(folder: &Path) -> Desk {
    Desk::new(options(Cache::Directory(folder.into())))
}

fn contents(engine: &Engine) -> [u64; 3] {
    let info = engine.cache_info();
    [info.free_instances, info.colliding_instances, info.routes]
}

fn learned(from: &str, to: &str) -> (TempDir, [u64; 3]) {
    let folder = tempdir().unwrap();
    let desk = open(folder.path());
    desk.plan(from, to);
    let contents = contents(&desk.engine);
    (folder, contents)
}

#[test]
fn the_first_request_after_a_restart_is_warm_and_clearing_lasts() {
    let (folder, before) = learned("under_desk", "in_crate");
    let desk = open(folder.path());
    assert!(contents(&desk.engine) == before && before.iter().all(|&count| count > 0));
    assert!(desk.plan("under_desk", "in_crate").report.recalled);
    desk.engine.clear_cache().unwrap();
    drop(desk);
    assert_eq!(contents(&open(folder.path()).engine), [0; 3]);
}

/// Every later release must open these stores whole. Never write them again.
#[test]
fn the_committed_store_of_each_version_opens_whole() {
    for (version, facts, models, motions) in [(1, [74, 6, 1], 0, 0), (2, [74, 6, 1], 1, 0), (3, [95, 7, 1], 1, 1)] {
        let (folder, store) = (tempdir().unwrap(), format!("crates/core/tests/engine/store_v{version}/memory.bin"));
        fs::copy(project(&store), folder.path().join("memory.bin")).unwrap();
        // The first opening may bring the file up to date.
        drop(slider(Cache::Directory(folder.path().into())));
        let (engine, world, request) = slider(Cache::Directory(folder.path().into()));
        let info = engine.cache_info();
        assert_eq!((contents(&engine), info.models, info.motions), (facts, models, motions));
        assert!(engine.plan(&world, &request).unwrap().report.recalled);
    }
}

#[test]
fn a_second_engine_on_a_store_is_told_so() {
    let (folder, before) = learned("under_desk", "in_crate");
    let first = open(folder.path());
    let error = Engine::new(robot(), options(Cache::Directory(folder.path().into()))).err().unwrap();
    assert!(error.status == Status::CacheUnavailable && error.message.contains("in use by another process"));
    drop(first);
    assert_eq!(contents(&open(folder.path()).engine), before);
}

#[test]
fn merging_joins_stores_and_a_second_merge_adds_nothing() {
    let ((ours, own), (theirs, other)) = (learned("under_desk", "in_crate"), learned("under_desk", "above_desk"));
    let (desk, _in_use) = (open(ours.path()), open(theirs.path()));
    (0..2).for_each(|_| desk.engine.merge_cache(theirs.path()).unwrap());
    assert_eq!(desk.engine.merge_cache(theirs.path().join("missing")).unwrap_err().status, Status::CacheUnavailable);
    drop(desk);
    let desk = open(ours.path());
    assert_eq!(contents(&desk.engine), [0, 1, 2].map(|i| own[i] + other[i]));
    assert!(desk.plan("under_desk", "above_desk").report.recalled);
}

#[test]
fn a_damaged_store_is_set_aside_and_a_cut_one_keeps_its_whole_records() {
    type Harm = fn(&mut Vec<u8>);
    // The route is written first, and the instances last.
    let cases: [(Harm, bool, u64); 5] = [
        (|bytes| bytes.truncate(bytes.len() - 5), false, 1),
        (|bytes| *bytes.last_mut().unwrap() ^= 4, true, 1),
        (|bytes| bytes[60] ^= 1, true, 0),
        (|bytes| bytes[8] = 99, true, 0),
        (|bytes| *bytes = b"someone's notes".into(), true, 0),
    ];
    for (harm, is_set_aside, routes) in cases {
        let (folder, _) = learned("under_desk", "in_crate");
        let mut bytes = fs::read(folder.path().join("memory.bin")).unwrap();
        harm(&mut bytes);
        fs::write(folder.path().join("memory.bin"), &bytes).unwrap();
        let desk = open(folder.path());
        assert_eq!(contents(&desk.engine), [0, 0, routes]);
        desk.plan("under_desk", "in_crate");
        let now = contents(&desk.engine);
        drop(desk);
        assert_eq!(contents(&open(folder.path()).engine), now);
        assert_eq!(fs::read(folder.path().join("memory.bin.set-aside-1")).ok(), is_set_aside.then_some(bytes));
    }
}

#[test]
fn a_store_of_an_edited_robot_is_set_aside_but_a_new_comment_changes_nothing() {
    let urdf = fs::read_to_string(project("urdf/pr2_right_arm.urdf")).unwrap();
    let knob = r#"<link name="base_link"><collision><geometry><sphere radius="0.01"/></geometry></collision>"#;
    for (edited, is_same) in [
        (urdf.replace("</robot>", "<!-- a note --></robot>"), true),
        (urdf.replace(r#"<link name="base_link">"#, knob), false),
    ] {
        let (folder, before) = learned("under_desk", "in_crate");
        let engine = Engine::new(
            RobotSource::urdf_text(edited).load().unwrap(),
            options(Cache::Directory(folder.path().into())),
        );
        assert_eq!(contents(&engine.unwrap()), if is_same { before } else { [0; 3] });
        assert_eq!(folder.path().join("memory.bin.set-aside-1").exists(), !is_same);
    }
}

#[test]
fn plans_go_on_where_nothing_can_be_written() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("file"), "").unwrap();
    fs::create_dir(folder.path().join("full")).unwrap();
    // Every write to /dev/full fails for lack of room. A failed draft is removed, so the link is made again.
    let fill = || std::os::unix::fs::symlink("/dev/full", folder.path().join("full/memory.bin.new")).unwrap();
    fill();
    let (unwritable, full) = (open(&folder.path().join("file/cache")), open(&folder.path().join("full")));
    fill();
    for desk in [&unwritable, &full] {
        assert!(
            !desk.plan("under_desk", "in_crate").report.recalled && desk.plan("under_desk", "in_crate").report.recalled
        );
        assert_eq!(desk.engine.save_cache().unwrap_err().status, Status::CacheUnavailable);
    }
    let before = contents(&full.engine);
    drop(full);
    assert_eq!(contents(&open(&folder.path().join("full")).engine), before, "once there is room, nothing is lost");
}

/// Adds routes without end, and prints how many there are. It writes the store after each unless it is `patient`.
fn write_until_killed(folder: &Path, patient: bool) {
    let (engine, world, mut request) = slider(Cache::Directory(folder.into()));
    let (began, mut random) = (Instant::now(), Xoshiro256PlusPlus::seed_from_u64(engine.cache_info().routes));
    request.planner = "rrt_connect".into();
    // Merging an empty store has this one written anew.
    let other = folder.join("empty");
    drop(slider(Cache::Directory(other.clone())));
    for count in engine.cache_info().routes + 1.. {
        request.start.insert("y".into(), random.random_range(-0.1..0.1));
        engine.plan(&world, &request).unwrap();
        match (patient, random.random_bool(0.3)) {
            (true, _) => std::thread::sleep(Duration::from_millis(20)),
            (false, true) => engine.merge_cache(&other).unwrap(),
            (false, false) => engine.save_cache().unwrap(),
        }
        println!("routes {count}");
        assert!(began.elapsed() < Duration::from_secs(60), "it was not killed");
    }
}

#[test]
fn a_store_survives_kill_9_at_any_moment() {
    if let Some(folder) = std::env::var_os("STORE_TO_WRITE") {
        return write_until_killed(folder.as_ref(), std::env::var_os("PATIENT").is_some());
    }
    let (mut folder, mut random) = (tempdir().unwrap(), Xoshiro256PlusPlus::seed_from_u64(0));
    for round in 0..=200 {
        if round % 20 == 0 {
            folder = tempdir().unwrap();
        }
        // The last writer leaves the writing to the keeper, which may be a second (50 routes) behind.
        let (lines, may_lose) = if round == 200 { (100, 50) } else { (1, 0) };
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", "store::a_store_survives_kill_9_at_any_moment", "--nocapture"]).stdout(Stdio::piped());
        let mut child = command
            .env("STORE_TO_WRITE", folder.path())
            .envs((round == 200).then_some(("PATIENT", "1")))
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut counts = output.filter_map(|line| line.split_once("routes ")?.1.parse::<u64>().ok());
        let seen = counts.nth(lines - 1).unwrap();
        std::thread::sleep(Duration::from_micros(random.random_range(0..4000)));
        child.kill().unwrap();
        child.wait().unwrap();
        let routes = slider(Cache::Directory(folder.path().into())).0.cache_info().routes;
        assert!(routes + may_lose >= counts.last().unwrap_or(seen), "round {round}");
        assert!(!folder.path().join("memory.bin.set-aside-1").exists());
    }
}
