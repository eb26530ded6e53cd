//! MoveIt's `AllowedCollisionMatrix`.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor, value};

use crate::error::{Error, Status};
use crate::robot::Robot;
use crate::scene::Scene;
use crate::text::check_count;

const MAX_PAIRS: usize = 2_000_000;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AllowedCollisionMatrix {
    pub entry_names: Vec<String>,
    pub entry_values: Vec<AllowedCollisionEntry>,
    pub default_entry_names: Vec<String>,
    pub default_entry_values: Vec<bool>,
}

/// A row of the matrix, as a list or as a map with the list under `enabled`.
pub struct AllowedCollisionEntry(pub Vec<bool>);

impl<'de> Deserialize<'de> for AllowedCollisionEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for AllowedCollisionEntry {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of true and false")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        Vec::deserialize(value::SeqAccessDeserializer::new(list)).map(Self)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Entry {
            enabled: Vec<bool>,
        }
        Entry::deserialize(value::MapAccessDeserializer::new(map)).map(|entry| Self(entry.enabled))
    }
}

impl Scene {
    /// Replaces what may touch with a MoveIt `AllowedCollisionMatrix`: a row of `entries` for each name, and `defaults`
    /// for the pairs that have no entry. It cannot take back a pair that the SRDF disables, and warns of one.
    ///
    /// # Errors
    /// The matrix is not square or not symmetric, or has a name twice.
    pub fn set_collision_matrix(
        &mut self,
        robot: &Robot,
        entries: Vec<(String, Vec<bool>)>,
        defaults: Vec<(String, bool)>,
    ) -> Result<(), Error> {
        let (entry_names, entry_values) =
            entries.into_iter().map(|(name, row)| (name, AllowedCollisionEntry(row))).unzip();
        let (default_entry_names, default_entry_values) = defaults.into_iter().unzip();
        AllowedCollisionMatrix { entry_names, entry_values, default_entry_names, default_entry_values }
            .apply(self, robot)
    }
}

impl AllowedCollisionMatrix {
    pub fn is_empty(&self) -> bool {
        let entries = self.entry_names.len() + self.entry_values.len();
        entries + self.default_entry_names.len() + self.default_entry_values.len() == 0
    }

    pub(super) fn apply(&self, scene: &mut Scene, robot: &Robot) -> Result<(), Error> {
        let invalid = |why| Error::new(Status::InvalidScene, format!("allowed_collision_matrix: {why}"));
        self.fill_in(scene, robot).map_err(invalid)?;
        if let Some([a, b]) = self.overruled_pair(robot) {
            tracing::warn!(
                "the SRDF disables pairs that the scene's allowed_collision_matrix does not, such as {a:?} and {b:?}; \
                 they stay unchecked"
            );
        }
        Ok(())
    }

    /// Fills in what may touch in a scene that has its objects. As in MoveIt, an entry overrules a default, and a
    /// default of false overrules one of true.
    fn fill_in(&self, scene: &mut Scene, robot: &Robot) -> Result<(), String> {
        self.validate()?;
        let (names, rows) = (&self.entry_names, &self.entry_values);
        let pairs = (0..names.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let allowed = pairs.filter(|&(a, b)| rows[a].0[b]);
        scene.allowed_pairs = allowed.map(|(a, b)| (names[a].clone(), names[b].clone())).collect();

        scene.allowed_with_all.clear();
        let row_of: HashMap<_, _> = names.iter().zip(0..).collect();
        let defaults = || self.default_entry_names.iter().zip(&self.default_entry_values);
        let guarded: HashSet<_> = defaults().filter(|(_, allowed)| !**allowed).map(|(name, _)| name).collect();
        let links = robot.links.iter().map(|link| &link.name).chain(scene.attached.iter().map(|one| &one.object.id));
        let moving = robot.links.len() + scene.attached.len();
        let everything: Vec<_> = links.chain(scene.objects.iter().map(|object| &object.id)).collect();
        let mut weighed = 0;
        for (name, _) in defaults().filter(|(_, allowed)| **allowed) {
            // Objects are never checked against each other.
            let others = if everything[..moving].contains(&name) { &everything } else { &everything[..moving] };
            weighed += others.len();
            check_count("pairs under default_entry_values", weighed, MAX_PAIRS)?;
            let others = others.iter().copied().filter(|other| *other != name);
            let entry = |other| Some(rows[*row_of.get(name)?].0[*row_of.get(other)?]);
            if others.clone().all(|other| entry(other).unwrap_or(!guarded.contains(other))) {
                scene.allowed_with_all.push(name.clone());
            } else {
                let by_default = others.filter(|other| entry(other).is_none() && !guarded.contains(other));
                scene.allowed_pairs.extend(by_default.map(|other| (name.clone(), other.clone())));
            }
        }
        Ok(())
    }

    /// Two links with geometry that the matrix would have checked, though the SRDF disables them.
    fn overruled_pair<'a>(&self, robot: &'a Robot) -> Option<[&'a str; 2]> {
        let row_of = |link: &crate::Link| self.entry_names.iter().position(|name| *name == link.name);
        let rows: Vec<_> = robot.links.iter().map(|link| row_of(link).filter(|_| !link.solids.is_empty())).collect();
        let is_checked = |(a, b): (usize, usize)| a != b && !self.entry_values[a].0[b];
        let &(a, b) =
            robot.disabled_pairs.iter().flatten().find(|&&(a, b)| rows[a].zip(rows[b]).is_some_and(is_checked))?;
        Some([a, b].map(|link| robot.links[link].name.as_str()))
    }

    fn validate(&self) -> Result<(), String> {
        let (names, rows) = (&self.entry_names, &self.entry_values);
        if rows.len() != names.len() || rows.iter().any(|row| row.0.len() != names.len()) {
            return Err("it needs a row and a column for each of its entry_names".into());
        }
        if self.default_entry_names.len() != self.default_entry_values.len() {
            return Err("it needs one of default_entry_values for each of its default_entry_names".into());
        }
        for list in [names, &self.default_entry_names] {
            let mut seen = HashSet::new();
            if let Some(name) = list.iter().find(|name| !seen.insert(*name)) {
                return Err(format!("it names '{name}' twice"));
            }
        }
        let mut pairs = (0..names.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        match pairs.find(|&(a, b)| rows[a].0[b] != rows[b].0[a]) {
            Some((a, b)) => {
                Err(format!("its two entries for '{}' and '{}' differ; make them equal", names[a], names[b]))
            }
            None => Ok(()),
        }
    }
}
