//! Models that are too dear to fit again after a restart. Each is bytes under a name, which only its planner reads.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How many models one group keeps, and how many bytes they have in all.
const MOST_MODELS: usize = 64;
const MOST_MODEL_BYTES: usize = 64 << 20;

pub(crate) struct StoredModel {
    pub name: String,
    /// How much work went into it. Of two with one name, a merge keeps the one with more.
    pub worth: u64,
    /// They may come from any file, so their reader checks them.
    pub bytes: Vec<u8>,
    /// Set once the keeper has taken it, so that a model which changes with every request is written once a period.
    pub(super) written: AtomicBool,
}

impl StoredModel {
    /// `None` if it is too large to keep.
    pub(super) fn new(name: String, worth: u64, bytes: Vec<u8>) -> Option<Arc<Self>> {
        Some(Self { name, worth, bytes, written: false.into() })
            .filter(|it| it.room() <= MOST_MODEL_BYTES)
            .map(Arc::new)
    }

    fn room(&self) -> usize {
        self.name.len() + self.bytes.len()
    }
}

/// One group's models. The one used longest ago comes first, and makes way for new ones.
#[derive(Default)]
pub(crate) struct Shelf(pub Vec<Arc<StoredModel>>);

impl Shelf {
    pub fn get(&self, name: &str) -> Option<&Arc<StoredModel>> {
        self.0.iter().find(|model| model.name == name)
    }

    /// Finds a model and counts that as a use.
    pub fn touch(&mut self, name: &str) -> Option<Arc<StoredModel>> {
        let at = self.0.iter().position(|model| model.name == name)?;
        self.0[at..].rotate_left(1);
        self.0.last().cloned()
    }

    pub fn insert(&mut self, model: Arc<StoredModel>) {
        self.0.retain(|old| old.name != model.name);
        self.0.push(model);
        while self.0.len() > MOST_MODELS || self.0.iter().map(|model| model.room()).sum::<usize>() > MOST_MODEL_BYTES {
            self.0.remove(0);
        }
    }
}
