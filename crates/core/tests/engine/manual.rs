use super::*;

#[test]
fn the_manual_lists_every_planner_and_setting_as_the_table_has_them() {
    let page = std::fs::read_to_string(project("docs/planners.md")).unwrap();
    let (choices, settings) = page.split_once("## Settings").unwrap();
    let mut rows: Vec<(String, Vec<String>)> = Vec::new();
    for planner in planners() {
        let own = format!("`{}`", planner.name);
        assert!(choices.contains(&format!("\n| {own} |")), "{own} needs a row");
        for SettingInfo { name, summary, default, min, max, .. } in planner.settings {
            let row = format!("| `{name}` | {default} | {min} to {max} | {summary} |");
            match rows.iter_mut().find(|known| known.0 == row) {
                Some((_, owners)) => owners.push(own.clone()),
                None => rows.push((row, vec![own.clone()])),
            }
        }
    }
    let table: String = rows.iter().map(|(row, owners)| format!("{row} {} |\n", owners.join(", "))).collect();
    assert!(settings.ends_with(&format!("--- |\n{table}")), "the page should end in:\n{table}");
}

#[test]
fn the_manual_says_what_each_planner_can_do_as_the_table_has_it() {
    let page = std::fs::read_to_string(project("docs/planners.md")).unwrap();
    let row = |planner: &PlannerInfo| {
        let can = [planner.anytime, planner.steers_cars, planner.keeps_path_constraints];
        let can = can.map(|can| if can { "yes" } else { "no" }).join(" | ");
        format!("| `{}` | {can} | {} |\n", planner.name, planner.max_joints.unwrap_or(32))
    };
    let table: String = planners().iter().map(row).collect();
    assert!(page.contains(&format!("--- |\n{table}\n")), "\"What each can do\" should list:\n{table}");
}
