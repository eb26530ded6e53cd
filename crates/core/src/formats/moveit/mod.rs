//! MoveIt's scenes and requests, as files hold them.

mod collision_object;
mod constraints;
mod matrix;
mod planning_scene;
mod request;
mod robot_state;
mod scene_text;
