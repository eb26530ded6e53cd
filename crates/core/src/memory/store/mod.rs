//! The memory on disk: one file of checksummed records that is only appended to, or replaced whole by a rename.

pub(super) mod format;

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use format::Fault;
pub(crate) use format::{Fact, Record};

use crate::error::{Error, Status};

pub(super) const FILE: &str = "memory.bin";
/// What a power cut can lose. A killed process loses only what it had not written yet.
const SYNC_PERIOD: Duration = Duration::from_millis(500);
/// After a failed write, the next try comes no sooner than this.
const RETRY_PERIOD: Duration = Duration::from_secs(10);
/// The file is written anew when it has grown by this much, and by half.
const LEAST_GROWTH: u64 = 16 << 20;
const LARGEST_FILE: u64 = 2 << 30;

/// Closing the file is not enough to release it: a child process that is being spawned shares the file until it starts.
struct Lock(File);

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

pub(super) struct Store {
    directory: PathBuf,
    fingerprint: u64,
    /// Held for as long as the store is ours. Without it nothing is written.
    lock: Option<Lock>,
    /// `None` while the file is behind the memory.
    file: Option<File>,
    bytes: u64,
    /// Its size when it was last written anew or opened.
    base: u64,
    unsynced_since: Option<Instant>,
    failed_at: Option<Instant>,
}

fn unavailable(message: String) -> Error {
    Error::new(Status::CacheUnavailable, message)
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_FILE {
        return Err(io::Error::other("it is not a file of at most 2 GiB"));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The records of a store that is not ours to change.
pub(super) fn read_other(directory: &Path, fingerprint: u64) -> Result<Vec<Record>, Error> {
    let path = directory.join(FILE);
    let bytes = read_file(&path).map_err(|error| unavailable(format!("cannot read {}: {error}", path.display())))?;
    let contents = format::read(&bytes, fingerprint);
    match contents.fault {
        None | Some(Fault::Unfinished) => Ok(contents.records),
        Some(fault) => Err(unavailable(format!(
            "{} {fault}; give the robot that it was learned with, or another cache",
            path.display()
        ))),
    }
}

impl Store {
    /// Fails only if another process has the store. Any other trouble is logged, and planning goes on without it.
    pub fn open(directory: &Path, fingerprint: u64) -> Result<(Self, Vec<Record>), Error> {
        let (lock, file, unsynced_since, failed_at) = (None, None, None, None);
        let mut store =
            Self { directory: directory.into(), fingerprint, lock, file, bytes: 0, base: 0, unsynced_since, failed_at };
        let lock = fs::create_dir_all(directory).and_then(|()| File::create(directory.join("lock")));
        match lock.map_err(TryLockError::Error).and_then(|lock| lock.try_lock().map(|()| Lock(lock))) {
            Ok(lock) => store.lock = Some(lock),
            Err(TryLockError::Error(error)) => store.fail(&error),
            Err(TryLockError::WouldBlock) => {
                return Err(unavailable(format!(
                    "the cache {} is in use by another process; give each its own folder, and join them with `hindsight cache merge`",
                    directory.display()
                )));
            }
        }
        let records = store.load().unwrap_or_else(|error| {
            // What could not be read or set aside must not be overwritten.
            store.lock = None;
            store.fail(&error);
            Vec::new()
        });
        if store.lock.is_some() && store.file.is_none() {
            store.rewrite(&records).unwrap_or_else(|error| store.fail(&error));
        }
        Ok((store, records))
    }

    fn load(&mut self) -> io::Result<Vec<Record>> {
        let path = self.directory.join(FILE);
        let bytes = match read_file(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            bytes => bytes?,
        };
        let contents = format::read(&bytes, self.fingerprint);
        (self.bytes, self.base) = (contents.whole as u64, contents.whole as u64);
        let (name, kept) = (path.display(), contents.records.len());
        match &contents.fault {
            Some(fault) if *fault == Fault::Unfinished || self.lock.is_none() => {
                tracing::warn!("{name} {fault}; {kept} records are kept")
            }
            Some(fault) => {
                let mut names = (1..).map(|n| self.directory.join(format!("{FILE}.set-aside-{n}")));
                let aside = names.find(|name| !name.exists()).unwrap_or_default();
                fs::rename(&path, &aside)?;
                tracing::warn!("{name} {fault}; it is set aside as {}, and {kept} records are kept", aside.display());
                return Ok(contents.records);
            }
            None => {}
        }
        // A file of an older version is written anew, since its header does not admit every kind of record.
        if self.lock.is_some() && bytes.starts_with(&format::header(self.fingerprint)) {
            self.file =
                File::options().append(true).open(&path).and_then(|file| file.set_len(self.bytes).map(|()| file)).ok();
        }
        Ok(contents.records)
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Adds records. `all` gives everything that the memory holds, these included, in case the file is written anew.
    pub fn append(&mut self, records: &[Record], all: impl FnOnce() -> Vec<Record>) {
        let outgrown = self.bytes > self.base + LEAST_GROWTH.max(self.base / 2);
        let written = match &mut self.file {
            Some(file) if !outgrown => {
                let mut bytes = Vec::new();
                records.iter().for_each(|record| format::write(record, &mut bytes));
                self.unsynced_since.get_or_insert_with(Instant::now);
                file.write_all(&bytes).map(|()| self.bytes += bytes.len() as u64)
            }
            _ if self.failed_at.is_some_and(|failed| failed.elapsed() < RETRY_PERIOD) => return,
            _ => self.rewrite(&all()),
        };
        written.unwrap_or_else(|error| self.fail(&error));
    }

    /// Returns whether nothing is left to sync.
    pub fn sync_when_due(&mut self) -> bool {
        if self.unsynced_since.is_some_and(|since| since.elapsed() >= SYNC_PERIOD) {
            self.sync().unwrap_or_else(|error| self.fail(&error));
        }
        self.unsynced_since.is_none()
    }

    fn sync(&mut self) -> io::Result<()> {
        self.unsynced_since.take().and(self.file.as_ref()).map_or(Ok(()), File::sync_data)
    }

    pub fn save(&mut self, anew: bool, all: impl FnOnce() -> Vec<Record>) -> Result<(), Error> {
        let saved = if anew || self.file.is_none() { self.rewrite(&all()) } else { self.sync() };
        saved.map_err(|error| {
            self.fail(&error);
            unavailable(format!(
                "cannot save the cache in {}: {error}; make room, or choose another folder",
                self.directory.display()
            ))
        })
    }

    fn rewrite(&mut self, records: &[Record]) -> io::Result<()> {
        if self.lock.is_none() {
            return Err(io::Error::other("it could not be opened for writing"));
        }
        let (path, draft) = (self.directory.join(FILE), self.directory.join(format!("{FILE}.new")));
        let write = || {
            let (mut out, mut bytes) = (BufWriter::new(File::create(&draft)?), format::header(self.fingerprint));
            for record in records {
                out.write_all(&std::mem::take(&mut bytes))?;
                format::write(record, &mut bytes);
            }
            out.write_all(&bytes)?;
            let file = out.into_inner()?;
            file.sync_all()?;
            fs::rename(&draft, &path).map(|()| file)
        };
        // A draft that is left would hold on to the room that a full disk lacks.
        let file = write().inspect_err(|_| drop(fs::remove_file(&draft)))?;
        File::open(&self.directory)?.sync_all()?;
        self.bytes = file.metadata()?.len();
        (self.base, self.file, self.unsynced_since, self.failed_at) = (self.bytes, Some(file), None, None);
        Ok(())
    }

    fn fail(&mut self, error: &io::Error) {
        if self.failed_at.replace(Instant::now()).is_none() {
            tracing::warn!(
                "cannot write the cache in {}: {error}; planning goes on, and learns in memory",
                self.directory.display()
            );
        }
        (self.file, self.unsynced_since) = (None, None);
    }
}
