//! What ends a search from outside: a signal, or a reader that has gone away.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use tautline::Cancel;

use super::Result;

const POLL: Duration = Duration::from_millis(10);

/// From now on Ctrl-C, or a request to terminate, ends the search and not the process; a second Ctrl-C ends the
/// process. If the answer is only printed, a closed pipe ends the search too.
pub fn catch(is_only_printed: bool) -> Result<Cancel> {
    let (stop, fatal) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    flag::register_conditional_default(SIGINT, fatal.clone())?;
    for signal in [SIGINT, SIGTERM] {
        flag::register(signal, stop.clone())?;
    }
    let cancel = Cancel::from(stop);
    let watched = cancel.clone();
    thread::Builder::new().spawn(move || {
        while !watched.is_cancelled() {
            thread::sleep(POLL);
            if is_only_printed && is_pipe_closed() {
                watched.cancel();
            }
        }
        // `timeout` sends its one signal twice, to the process and to its group.
        thread::sleep(POLL);
        fatal.store(true, Ordering::SeqCst);
    })?;
    Ok(cancel)
}

/// Nothing is printed during the search, so no failed write would tell.
#[cfg(unix)]
fn is_pipe_closed() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let out = std::io::stdout();
    let mut watched = [PollFd::new(&out, PollFlags::OUT)];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
fn is_pipe_closed() -> bool {
    false
}
