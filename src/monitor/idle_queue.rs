//! A queue whose owner does other work while it is empty, and drops that work as soon as something arrives.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The queue counts as idle once it has been empty for this long.
const QUIET: Duration = Duration::from_millis(100);

pub struct Sender<T>(mpsc::Sender<T>, Arc<AtomicBool>);

pub struct Receiver<T>(mpsc::Receiver<T>, Arc<AtomicBool>);

pub fn queue<T>() -> (Sender<T>, Receiver<T>) {
    let ((sender, receiver), arrived) = (mpsc::channel(), Arc::default());
    (Sender(sender, Arc::clone(&arrived)), Receiver(receiver, arrived))
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), Arc::clone(&self.1))
    }
}

impl<T> Sender<T> {
    pub fn send(&self, item: T) {
        self.0.send(item).ok();
        self.1.store(true, Ordering::SeqCst);
    }
}

impl<T> Receiver<T> {
    /// The next item. Until it comes, `work` is called with a flag that its arrival sets, for as long as it returns
    /// `true`. After that the thread sleeps.
    pub fn receive(&self, mut has_work: bool, mut work: impl FnMut(&AtomicBool) -> bool) -> Option<T> {
        while has_work {
            self.1.store(false, Ordering::SeqCst);
            match self.0.recv_timeout(QUIET) {
                Err(mpsc::RecvTimeoutError::Timeout) => has_work = work(&self.1),
                received => return received.ok(),
            }
        }
        self.0.recv().ok()
    }
}
