//! The model-based planners through the engine.

use crate::Cache;
use crate::planners::anytime::tests::plan;

#[test]
fn active_samples_spare_most_of_the_checks_and_predicted_edges_most_of_the_rest() {
    let checks =
        |planner| (0..3).map(|seed| plan("arm_9", planner, &[], Cache::Off, seed).report.checks.states).sum::<u64>();
    let [plain, active, predictive] = ["prm", "active_prm", "predictive_prm"].map(checks);
    assert!(active < plain / 3 && predictive < active / 3, "{plain} {active} {predictive}");
}

#[test]
fn guided_samples_gather_at_the_wall() {
    let near_the_wall = |planner, settings: &[_]| {
        let edges = (0..5).flat_map(|seed| plan("wall_2d", planner, settings, Cache::Off, seed).report.graph.edges);
        let is_near: Vec<_> = edges.map(|[newer, _]| newer[0].abs() < 0.2).collect();
        is_near.iter().filter(|&&is_near| is_near).count() as f64 / is_near.len() as f64
    };
    let plain = near_the_wall("prm", &[]);
    assert!(near_the_wall("active_prm", &[("candidates", 16.0), ("references", 0.0)]) > 2.0 * plain);
    assert!(near_the_wall("bridge_prm", &[("plain_share", 0.001), ("span", 0.1)]) > 2.0 * plain);
}

#[test]
fn after_a_restart_the_model_knows_the_wall() {
    for planner in ["active_prm", "predictive_prm"] {
        let folder = tempfile::tempdir().unwrap();
        let [cold, warm] =
            [0, 1].map(|seed| plan("wall_2d", planner, &[], Cache::Directory(folder.path().into()), seed).report);
        assert!(cold.figures["remembered"] == 0.0 && warm.figures["remembered"] > 50.0);
        let mean_risk = |is_wanted: fn(f64) -> bool| {
            let samples = warm.graph.samples.iter().filter(|(state, _)| is_wanted(state[0].abs()));
            samples.clone().map(|sample| sample.1).sum::<f64>() / samples.count() as f64
        };
        assert!(mean_risk(|x| x < 0.04) > 0.5 && mean_risk(|x| x > 0.3) < 0.1);
    }
}
