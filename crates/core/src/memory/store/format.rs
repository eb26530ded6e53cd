//! The bytes of a store, as docs/store.md describes them. Every number is little-endian.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use crate::collision::{MAX_JOINTS, Stamp};
use crate::memory::{Batch, Cause, Context, Route, RouteKind, StoredModel};
use crate::space::State;

const MAGIC: &[u8; 8] = b"HINDSGHT";
/// Version 2 differs only in having no motions, and version 1 in having no models either.
const VERSION: u32 = 3;
const BATCH: u32 = 1;
const ROUTE: u32 = 2;
const MODEL: u32 = 3;
const MOTION: u32 = 4;
/// No position in a store is this large, so arithmetic on them stays finite.
const LARGEST: f32 = 1e7;

pub(crate) struct Record {
    pub joint_names: Vec<String>,
    pub fact: Fact,
}

pub(crate) enum Fact {
    Batch(Arc<Batch>),
    Route(RouteKind, Arc<Route>),
    Model(Arc<StoredModel>),
}

/// What was read from a file, up to the first fault.
pub(crate) struct Contents {
    pub records: Vec<Record>,
    /// How many bytes are whole.
    pub whole: usize,
    pub fault: Option<Fault>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("ends in an unfinished record")]
    Unfinished,
    #[error("is damaged")]
    Damaged,
    #[error("is not a Hindsight store")]
    NoStore,
    #[error("has format version {0}, and this release reads versions 1 to {VERSION}")]
    Version(u32),
    #[error("belongs to another robot, or to this one before its URDF was edited")]
    OtherRobot,
}

pub(crate) fn header(fingerprint: u64) -> Vec<u8> {
    [&MAGIC[..], &VERSION.to_le_bytes(), &fingerprint.to_le_bytes()].concat()
}

pub(crate) fn write(record: &Record, bytes: &mut Vec<u8>) {
    let mut out = Writer(Vec::new());
    out.u32(match record.fact {
        Fact::Batch(_) => BATCH,
        Fact::Route(RouteKind::Path, _) => ROUTE,
        Fact::Route(RouteKind::Motion, _) => MOTION,
        Fact::Model(_) => MODEL,
    });
    out.u32(record.joint_names.len() as u32);
    record.joint_names.iter().for_each(|name| out.bytes(name.as_bytes()));
    match &record.fact {
        Fact::Batch(batch) => {
            out.u64(batch.context.compiled);
            out.floats(&batch.context.posture);
            out.u64(batch.context.scene);
            out.stamps(&batch.context.stamps);
            out.stamps(&batch.struck);
            out.floats(&batch.states);
            batch.causes.iter().for_each(|cause| out.u32(cause.0));
        }
        Fact::Route(_, route) => {
            out.u32(route.uses());
            out.u32(route.effort);
            out.u32(route.length.to_bits());
            out.floats(
                &route
                    .corners
                    .iter()
                    .flat_map(|corner| &corner[..record.joint_names.len()])
                    .copied()
                    .collect::<Vec<_>>(),
            );
        }
        Fact::Model(model) => {
            out.bytes(model.name.as_bytes());
            out.u64(model.worth);
            out.bytes(&model.bytes);
        }
    }
    let length = out.0.len() as u32;
    bytes.extend(length.to_le_bytes().into_iter().chain((!length).to_le_bytes()).chain(xxh3_64(&out.0).to_le_bytes()));
    bytes.append(&mut out.0);
}

pub(crate) fn read(bytes: &[u8], fingerprint: u64) -> Contents {
    let (mut contents, mut rest) = (Contents { records: Vec::new(), whole: 0, fault: None }, Reader(bytes));
    let mut read_all = || {
        if rest.take(MAGIC.len()) != Some(MAGIC) {
            return Err(Fault::NoStore);
        }
        match (rest.u32(), rest.u64()) {
            (Some(1..=VERSION), Some(robot)) if robot == fingerprint => {}
            (Some(1..=VERSION), Some(_)) => return Err(Fault::OtherRobot),
            (Some(version), Some(_)) => return Err(Fault::Version(version)),
            _ => return Err(Fault::Damaged),
        }
        loop {
            contents.whole = bytes.len() - rest.0.len();
            if rest.0.is_empty() {
                return Ok(());
            }
            let (Some(length), Some(inverse), Some(sum)) = (rest.u32(), rest.u32(), rest.u64()) else {
                return Err(Fault::Unfinished);
            };
            if length != !inverse {
                return Err(Fault::Damaged);
            }
            let payload = rest.take(length as usize).ok_or(Fault::Unfinished)?;
            let record = (xxh3_64(payload) == sum).then(|| Reader(payload).record());
            contents.records.push(record.flatten().ok_or(Fault::Damaged)?);
        }
    };
    contents.fault = read_all().err();
    contents
}

struct Writer(Vec<u8>);

impl Writer {
    fn u32(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    fn u64(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.u32(bytes.len() as u32);
        self.0.extend(bytes);
    }

    fn floats(&mut self, values: &[f32]) {
        self.u32(values.len() as u32);
        self.0.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn stamps(&mut self, stamps: &[Stamp]) {
        self.u32(stamps.len() as u32);
        for stamp in stamps {
            self.u64(stamp.name);
            self.u64(stamp.exact);
            stamp.corners.iter().for_each(|corner| self.u32(corner.to_bits()));
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take(4)?.try_into().ok().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take(8)?.try_into().ok().map(u64::from_le_bytes)
    }

    fn words(&mut self, count: usize) -> Option<impl Iterator<Item = u32> + use<'a>> {
        Some(self.take(count.checked_mul(4)?)?.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)))
    }

    fn floats(&mut self) -> Option<Vec<f32>> {
        let count = self.u32()? as usize;
        Some(self.words(count)?.map(f32::from_bits).collect())
    }

    fn states(&mut self, joints: usize) -> Option<Vec<f32>> {
        self.floats().filter(|all| all.len().is_multiple_of(joints) && all.iter().all(|x| x.abs() < LARGEST))
    }

    fn stamps(&mut self) -> Option<Vec<Stamp>> {
        let count = self.u32()?;
        let mut stamp = || {
            let (name, exact) = (self.u64()?, self.u64()?);
            Some(Stamp {
                name,
                exact,
                corners: self.words(6)?.map(f32::from_bits).collect::<Vec<_>>().try_into().ok()?,
            })
        };
        (0..count).map(|_| stamp()).collect()
    }

    fn bytes(&mut self) -> Option<Vec<u8>> {
        let length = self.u32()? as usize;
        Some(self.take(length)?.to_vec())
    }

    fn name(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?).ok()
    }

    fn record(mut self) -> Option<Record> {
        let (kind, joints) =
            (self.u32()?, Some(self.u32()? as usize).filter(|count| (1..=MAX_JOINTS).contains(count))?);
        let joint_names = (0..joints).map(|_| self.name()).collect::<Option<_>>()?;
        let fact = match kind {
            BATCH => {
                let (compiled, posture) = (self.u64()?, self.states(1)?.into());
                let context = Context { compiled, posture, scene: self.u64()?, stamps: self.stamps()?.into() };
                let (struck, states) = (self.stamps()?, self.states(joints)?);
                let causes = self.words(states.len() / joints)?.map(Cause).collect();
                Fact::Batch(Arc::new(Batch { context, struck, states, causes }))
            }
            ROUTE | MOTION => {
                let (uses, effort, length) = (self.u32()?, self.u32()?, f32::from_bits(self.u32()?));
                let states = self.states(joints).filter(|states| states.len() >= 2 * joints)?;
                let corners = states.chunks(joints).map(|corner| State::new(corner.iter().copied())).collect();
                let kind = if kind == ROUTE { RouteKind::Path } else { RouteKind::Motion };
                Fact::Route(kind, Arc::new(Route::new(corners, length, effort, None, uses)))
            }
            MODEL => Fact::Model(StoredModel::new(self.name()?, self.u64()?, self.bytes()?)?),
            _ => return None,
        };
        self.0.is_empty().then_some(Record { joint_names, fact })
    }
}
