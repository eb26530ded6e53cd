//! What a planner may know of the workspace.
