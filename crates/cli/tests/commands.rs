//! The `hindsight` binary, on the bundled PR2 arm at its desk.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::tempdir;

const ROBOT: [&str; 4] = ["--urdf", "urdf/pr2_right_arm.urdf", "--srdf", "urdf/pr2_right_arm.srdf"];
const SCENE: &str = "config/desk_scene.yaml";
const REQUEST: &str = "config/desk_request.yaml";

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The exit status, stdout and stderr.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hindsight"));
    let output = command.current_dir(project()).args(arguments).args(ROBOT).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn plan(request: &str, flags: &[&str]) -> (i32, Value) {
    let (status, out, _) = run(&[&["plan", "--scene", SCENE, "--request", request, "--json"], flags].concat());
    (status, serde_json::from_str(&out).unwrap())
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn plan_prints_every_field_and_the_same_plan_each_time() {
    let (status, row) = plan(REQUEST, &["--planner", "rrt"]);
    assert_eq!(
        (status, &row["status"], &row["planner"], &row["message"]),
        (0, &json!("solved"), &json!("rrt"), &json!(""))
    );
    assert_eq!((&row["joint_names"][0], &row["path"][0][0]), (&json!("r_shoulder_pan_joint"), &json!(0.25)));
    let points = row["trajectory"]["time"].as_array().unwrap().len();
    assert!(
        ["positions", "velocities", "accelerations"]
            .iter()
            .all(|key| row["trajectory"][key].as_array().unwrap().len() == points)
    );
    let figures = ["/length", "/time_us/scene", "/time_us/path", "/time_us/trajectory", "/checks/states"];
    assert!(
        figures.iter().all(|figure| row.pointer(figure).unwrap().as_f64().unwrap() > 0.0)
            && row["checks"]["exact"].is_u64()
    );
    assert_eq!(plan(REQUEST, &["--planner", "rrt"]).1["trajectory"], row["trajectory"]);
}

#[test]
fn the_exit_status_tells_no_plan_from_bad_input() {
    let (folder, request) = (tempdir().unwrap(), fs::read_to_string(project().join(REQUEST)).unwrap());
    let file = folder.path().join("request.yaml");
    fs::write(&file, request.clone() + "planner_id: BKPIECE\n").unwrap();
    let (status, row) = plan(text(&file), &[]);
    assert!(status == 0 && row["planner"] == "auto" && row["message"].as_str().unwrap().contains("BKPIECE"));
    for (flags, expected, cause) in
        [(["--time-limit", "1e-9"], 1, "timed_out"), (["--planner", "magic"], 2, "unknown_planner")]
    {
        let (status, row) = plan(REQUEST, &flags);
        assert_eq!((status, &row["status"]), (expected, &json!(cause)));
    }
    let (status, _, error) = run(&["plan", "--scene", "missing.yaml", "--request", REQUEST]);
    assert!(status == 2 && error.contains("missing.yaml"));
}

#[test]
fn bench_takes_problems_in_order_and_carries_nothing_without_a_cache() {
    let folder = tempdir().unwrap();
    for (subfolder, number) in [("b", "0001"), ("a", "0002"), ("a", "0001")] {
        fs::create_dir_all(folder.path().join(subfolder)).unwrap();
        fs::copy(project().join(SCENE), folder.path().join(format!("{subfolder}/scene{number}.yaml"))).unwrap();
        fs::copy(project().join(REQUEST), folder.path().join(format!("{subfolder}/request{number}.yaml"))).unwrap();
    }
    let bench = |flags: &[&str]| {
        let file = folder.path().join("rows.jsonl");
        let (status, out, _) =
            run(&[&["bench", "--problems", text(folder.path()), "--jsonl", text(&file)], flags].concat());
        assert!(status == 0 && out.contains("median"));
        fs::read_to_string(file)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect::<Vec<Value>>()
    };
    let cold = bench(&["--no-cache"]);
    assert_eq!(cold.iter().map(|row| &row["problem"]).collect::<Vec<_>>(), ["a/0001", "a/0002", "b/0001"]);
    assert_eq!(cold[0]["checks"], cold[2]["checks"]);
    let warm = bench(&["--every", "2"]);
    assert!(warm.len() == 2 && warm[1]["problem"] == "b/0001" && warm[1]["checks"]["saved"].as_u64() > Some(0));
}

#[test]
fn check_lists_groups_joints_and_objects() {
    let (status, out, _) = run(&["check", "--scene", SCENE]);
    assert!(
        status == 0
            && ["right_arm:", "named state in_crate", "continuous", "crate:"].iter().all(|part| out.contains(part))
    );
}

#[test]
fn a_cache_is_learned_shown_merged_and_cleared() {
    let folders = [tempdir().unwrap(), tempdir().unwrap()];
    let [first, second] = folders.each_ref().map(|folder| text(folder.path()));
    let (status, _, error) = run(&["learn", "--scene", SCENE, "--cache", first]);
    assert!(status == 2 && error.contains("--request"));
    assert_eq!(run(&["learn", "--scene", SCENE, "--cache", first, "--request", REQUEST, "--budget", "60"]).0, 0);
    assert!(run(&["cache", "info", "--cache", first]).1.contains("1 routes"));
    assert!(run(&["cache", "merge", first, "--cache", second]).1.contains("1 routes"));
    let (cold, warm) = (plan(REQUEST, &["--no-cache"]).1, plan(REQUEST, &["--cache", second]).1);
    assert!(warm["length"].as_f64() < cold["length"].as_f64() && warm["checks"]["saved"].as_u64() > Some(0));
    assert!(run(&["cache", "clear", "--cache", second]).1.contains("0 routes"));
}

#[test]
fn a_planner_is_trained_on_a_folder_and_goes_on_from_there_after_a_merge() {
    let folders = [(); 3].map(|()| tempdir().unwrap());
    let [problems, first, second] = folders.each_ref().map(|folder| text(folder.path()));
    let learn = || run(&["learn", "--planner=workspace_rrt", "--problems", problems, "--episodes=3", "--cache", first]);
    assert!(learn().0 == 2 && learn().2.contains("holds no problems"));
    for (from, to) in [(SCENE, "scene1.yaml"), (REQUEST, "request1.yaml")] {
        fs::copy(project().join(from), folders[0].path().join(to)).unwrap();
    }
    assert!(learn().1.contains("workspace_rrt solved 3 of 3"));
    assert!(run(&["cache", "merge", first, "--cache", second]).1.contains("models     1"));
    let figures = &plan(REQUEST, &["--planner=workspace_rrt", "--cache", second]).1["figures"];
    assert!(figures["episodes"].as_f64() >= Some(4.0) && figures["detour"] != 0.0);
}

#[test]
fn cells_are_built_once_for_a_group_that_is_small_enough() {
    let folder = tempdir().unwrap();
    let learn = |flags: &[&str]| {
        let small = ["--planner=plrc_star", "--set=plrc_star.samples=200", "--set=plrc_star.points=4", "--threads=2"];
        run(&[&["learn", "--scene", SCENE, "--budget=600", "--cache", text(folder.path())], &small[..], flags].concat())
    };
    let shoulder = ["--base=torso_lift_link", "--tip=r_upper_arm_link"];
    assert!(learn(&shoulder).1.contains("8 of 8 cells"));
    assert!(learn(&[&shoulder[..], &["--budget=1e-9"]].concat()).1.contains("8 of 8 cells"));
    for flags in [["--request", REQUEST], ["--group", "right_arm"]] {
        let (status, _, error) = learn(&flags);
        assert!(status == 2 && error.contains("at most 3 joints"), "{error}");
    }
}

#[test]
fn bench_alternates_planners_seed_by_seed_and_logs_them_for_ompl() {
    let folder = tempdir().unwrap();
    let [problems, rows, log] = ["a; b\n|>>>", "rows.jsonl", "ompl.log"].map(|name| folder.path().join(name));
    fs::create_dir(&problems).unwrap();
    fs::copy(project().join(SCENE), problems.join("scene1.yaml")).unwrap();
    fs::copy(project().join(REQUEST), problems.join("request1.yaml")).unwrap();
    let bench = ["bench", "--problems", text(folder.path()), "--jsonl", text(&rows), "--ompl-log", text(&log)];
    let flags = ["--compare", "rrt_connect,prm_star", "--set", "prm_star.samples=2", "--repeat", "2", "--seed", "7"];
    let (status, out, _) = run(&[&bench[..], &flags, &["--no-cache", "--time-limit", "60"]].concat());
    assert!(status == 0 && out.contains("rrt_connect solved 2 of 2\nprm_star solved 2 of 2"), "{out}");
    let rows: Vec<Value> = fs::read_to_string(&rows).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    assert!(rows.iter().map(|row| &row["planner"]).eq(["rrt_connect", "prm_star", "rrt_connect", "prm_star"]));
    let alone = plan(REQUEST, &["--planner", "rrt_connect", "--seed", "8", "--no-cache"]).1;
    assert!(rows[2]["path"] == alone["path"] && rows[0]["path"] != alone["path"]);

    let log = fs::read_to_string(&log).unwrap();
    let runs: Vec<_> = log.lines().filter(|line| line.starts_with("a%3B%20b%0A%7C%3E%3E%3E/1; ")).collect();
    assert!(runs.len() == 4 && runs.iter().all(|run| run.split("; ").count() == 11 && run.contains("; 1; 6; ")));
    assert!(log.matches("|>>>").count() == 1 && log.matches("progress properties").count() == 1);

    for wrong in [&["--compare", "rrt,magic"][..], &["--compare", "rrt", "--planner", "prm"], &["--repeat", "0"]] {
        assert_eq!(run(&[&bench[..], wrong].concat()).0, 2);
    }
}

#[test]
fn an_object_on_a_moving_link_gets_a_warning_unless_the_scene_gives_its_joints() {
    let folder = tempdir().unwrap();
    let shape = "primitives: [{type: sphere, dimensions: [0.01]}], primitive_poses: [{position: [5, 0, 0]}]";
    let world =
        format!("world: {{collision_objects: [{{id: far, header: {{frame_id: r_shoulder_pan_link}}, {shape}}}]}}");
    let state = "robot_state: {joint_state: {name: [torso_lift_joint, r_shoulder_pan_joint], position: [0, 0]}}";
    for (state, warns) in [("", true), (state, false)] {
        let scene = folder.path().join("scene.yaml");
        fs::write(&scene, format!("{world}\n{state}")).unwrap();
        let (status, _, said) = run(&["plan", "--scene", text(&scene), "--request", REQUEST, "--no-cache"]);
        assert_eq!((status, said.contains("placed by link 'r_shoulder_pan_link'")), (0, warns), "{said}");
    }
}

#[test]
fn a_running_plan_is_taken_over_guarded_and_stopped() {
    let folder = tempdir().unwrap();
    let [running, blocked, other] = ["running.json", "blocked.yaml", "other.yaml"].map(|name| folder.path().join(name));
    let (_, first) = plan(REQUEST, &[]);
    fs::write(&running, first.to_string()).unwrap();
    let at = first["trajectory"]["time"][12].to_string();
    let takes_over = |row: &Value| {
        let pairs = ["positions", "velocities", "accelerations"]
            .map(|key| (&first["trajectory"][key][12], &row["trajectory"][key][0]));
        pairs
            .iter()
            .all(|(a, b)| (0..7).all(|joint| (a[joint].as_f64().unwrap() - b[joint].as_f64().unwrap()).abs() < 1e-9))
    };
    fs::write(&other, "{group_name: right_arm, goal_state: beside_desk}").unwrap();
    let (status, next) = plan(text(&other), &["--running", text(&running), "--at", &at]);
    assert!(status == 0 && takes_over(&next), "{}", next["message"]);

    let guard = |scene: &str, flags: &[&str]| {
        let (status, out, _) =
            run(&[&["guard", "--scene", scene, "--running", text(&running), "--at", &at, "--json"], flags].concat());
        (status, serde_json::from_str::<Value>(&out).unwrap())
    };
    assert_eq!(guard(SCENE, &[]).1["guard"], "clear");
    let lamp = "    - {id: lamp, primitives: [{type: sphere, dimensions: [0.1]}], primitive_poses: [{position: [0.65, 0.1, 0.9]}]}\n";
    fs::write(&blocked, fs::read_to_string(project().join(SCENE)).unwrap() + lamp).unwrap();
    for (flags, verdict) in [(&[][..], "braking"), (&["--request", text(&other)][..], "replanned")] {
        let (status, row) = guard(text(&blocked), flags);
        assert_eq!((status, &row["guard"], &row["blocked_by"]), (0, &json!(verdict), &json!("lamp")));
        assert!(takes_over(&row));
    }
    let (status, _, error) = run(&["guard", "--scene", SCENE, "--running", REQUEST, "--at", "1"]);
    assert!(status == 2 && error.contains("desk_request.yaml") && error.contains("plan --json"), "{error}");
}

#[test]
fn a_request_file_may_start_in_motion_or_be_a_sequence() {
    let folder = tempdir().unwrap();
    let (file, request) = (folder.path().join("request.yaml"), fs::read_to_string(project().join(REQUEST)).unwrap());
    let moving =
        request.replace("    position: [0.15,", "    velocity: [0, 0, 0, 0, 0, 0, 0, 0.5]\n    position: [0.15,");
    fs::write(&file, moving).unwrap();
    assert!((plan(text(&file), &[]).1["trajectory"]["velocities"][0][6].as_f64().unwrap() - 0.5).abs() < 1e-9);

    let duration = |radius: f64| {
        let first: String = request.lines().map(|line| format!("      {line}\n")).collect();
        fs::write(
            &file,
            format!("items:\n  - blend_radius: {radius}\n    req:\n{first}  - req: {{goal_state: beside_desk}}\n"),
        )
        .unwrap();
        let (status, row) = plan(text(&file), &[]);
        assert_eq!((status, &row["message"]), (0, &json!("")));
        row["trajectory"]["time"].as_array().unwrap().last().unwrap().as_f64().unwrap()
    };
    assert!(duration(0.15) < duration(0.0) - 0.1);
}
