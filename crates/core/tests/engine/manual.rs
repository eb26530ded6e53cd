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
