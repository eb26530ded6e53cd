//! Sets `humble_messages` if the installed moveit_msgs is older than 2.3, as Humble's is.

use std::{env, fs};

fn main() {
    println!("cargo::rustc-check-cfg=cfg(humble_messages)");
    println!("cargo::rerun-if-env-changed=ROS_DISTRO");
    let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    let mut files =
        env::split_paths(&prefixes).map(|prefix| prefix.join("share/moveit_msgs/msg/MotionPlanRequest.msg"));
    if let Some(file) = files.find(|file| file.is_file()) {
        println!("cargo::rerun-if-changed={}", file.display());
        if fs::read_to_string(file).is_ok_and(|text| text.contains("string cartesian_speed_end_effector_link")) {
            println!("cargo::rustc-cfg=humble_messages");
        }
    }
}
