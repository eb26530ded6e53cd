//! Log lines on stderr, each once: a folder of problems often has the same warning in every file.

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Mutex;

#[derive(Default)]
struct Once(HashSet<String>);

impl Write for Once {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        // File names are left out of the comparison.
        let text = String::from_utf8_lossy(line);
        if self.0.insert(text.split(' ').filter(|word| !word.contains(".yaml")).collect()) {
            io::stderr().write_all(line)?;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

pub fn start() {
    tracing_subscriber::fmt().with_writer(Mutex::new(Once::default())).without_time().with_target(false).init();
}
