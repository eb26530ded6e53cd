//! From the names that users give to the planners and settings in the table.

use std::collections::BTreeMap;

use super::{PlannerInfo, default_planner, planners};
use crate::error::{Error, Status};

/// How the names of OMPL's geometric planners begin, in lower case.
const OMPL: [&str; 24] = [
    "abit",
    "ait",
    "anytimepathshortening",
    "aorrtc",
    "bfmt",
    "biest",
    "bit",
    "bkpiece",
    "eit",
    "est",
    "fmt",
    "informedrrt",
    "kpiece",
    "lazy",
    "lbkpiece",
    "lbtrrt",
    "pdst",
    "prm",
    "projest",
    "rrt",
    "sbl",
    "spars",
    "stride",
    "trrt",
];

/// The planner for a name, and a note for the result if it stands in for another.
pub(crate) fn resolve(name: &str) -> Result<(&'static PlannerInfo, String), Error> {
    let find = |wanted: &dyn Fn(&str) -> bool| planners().iter().find(|planner| wanted(planner.name));
    if let Some(planner) = find(&|ours| ours == name) {
        return Ok((planner, String::new()));
    }
    // MoveIt writes `RRTConnect`, `geometric::RRTConnect`, `RRTConnectkConfigDefault` or `arm[RRTConnect]`.
    let bare = name.trim_end_matches(']').rsplit(['[', ':']).next().unwrap_or(name).trim_end_matches("kConfigDefault");
    let lower = bare.to_ascii_lowercase();
    // OMPL's names have capitals and ours have none, so a misspelling of ours is not taken for one of them.
    if lower != bare && OMPL.iter().any(|family| lower.starts_with(family)) {
        return Ok(match find(&|ours| ours.bytes().filter(|&byte| byte != b'_').eq(lower.bytes())) {
            Some(planner) => (planner, String::new()),
            None => {
                let planner = default_planner();
                (
                    planner,
                    format!("OMPL's planner '{name}' is not one of Hindsight's; '{}' planned instead", planner.name),
                )
            }
        });
    }
    let valid: Vec<_> = planners().iter().map(|planner| planner.name).collect();
    Err(Error::new(
        Status::UnknownPlanner,
        format!("there is no planner '{name}'; the planners are {}", valid.join(", ")),
    ))
}

/// Refuses a setting that no planner has, or a value outside its range.
pub(crate) fn check_settings(values: &BTreeMap<String, f64>) -> Result<(), Error> {
    for (key, value) in values {
        let (planner, name) = key.split_once('.').unwrap_or((key, ""));
        let planner = match resolve(planner)? {
            (found, _) if found.name == planner => found,
            (found, _) => return Err(invalid(format!("the setting '{key}' must begin with '{}.'", found.name))),
        };
        let setting = planner.settings.iter().find(|setting| setting.name == name).ok_or_else(|| {
            let valid: Vec<_> =
                planner.settings.iter().map(|setting| format!("{}.{}", planner.name, setting.name)).collect();
            invalid(format!("there is no setting '{key}'; that planner has {}", valid.join(", ")))
        })?;
        if !(setting.min..=setting.max).contains(value) {
            return Err(invalid(format!(
                "the setting '{key}' is {value}; it must be from {} to {}",
                setting.min, setting.max
            )));
        }
    }
    Ok(())
}

fn invalid(message: String) -> Error {
    Error::new(Status::InvalidValue, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moveit_names_mean_our_planner_or_auto_and_typos_are_refused() {
        for name in
            ["RRTConnect", "geometric::RRTConnect", "RRTConnectkConfigDefault", "arm[RRTConnect]", "rrt_connect"]
        {
            let (planner, note) = resolve(name).unwrap();
            assert_eq!((planner.name, note.as_str()), ("rrt_connect", ""));
        }
        for name in ["BKPIECEGood", "BiTRRT", "SPARStwokConfigDefault"] {
            let (planner, note) = resolve(name).unwrap();
            assert!(planner.name == "auto" && note.contains(name));
        }
        for name in ["rrt_conect", "Magic", ""] {
            let error = resolve(name).unwrap_err();
            assert!(error.status == Status::UnknownPlanner && error.message.contains("auto, rrt_connect"));
        }
    }

    #[test]
    fn settings_must_exist_and_be_in_range() {
        let check =
            |key: &str, value| check_settings(&BTreeMap::from([(key.to_owned(), value)])).map_err(|e| e.message);
        assert_eq!(check("rrt_connect.range", 2.0), Ok(()));
        assert!(check("rrt_connect.rnage", 2.0).unwrap_err().contains("rrt_connect.range"));
        assert!(check("RRTConnect.range", 2.0).unwrap_err().contains("'rrt_connect.'"));
        assert!(check("rrt_connect.range", f64::NAN).unwrap_err().contains("must be from"));
    }
}
