//! Ends the run from outside: by a signal, a closed pipe, or the time limit before the search has begun.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use tautline::Limits;

/// How often the watching thread looks.
const PERIOD: Duration = Duration::from_millis(5);

/// `timeout` sends each signal twice, to the program and to its group. Two within this time count as one.
const ECHO: Duration = Duration::from_millis(20);

/// Watches from a thread of its own, so that a read that blocks, or freeing what was read, does not delay the end.
pub struct Watch {
    /// The run's limits, which a signal or a closed pipe cancels.
    pub limits: Limits,
    start: Instant,
    statistics: bool,
    /// Whether the watch may still answer for the run.
    preparing: Mutex<bool>,
}

impl Watch {
    pub fn start(limits: Limits, statistics: bool) -> io::Result<Arc<Self>> {
        let [cancelled, interrupted, impatient] = [(); 3].map(|()| Arc::new(AtomicBool::new(false)));
        // MiniZinc ends a solver by a signal, and still takes what it prints then.
        flag::register_conditional_default(SIGINT, impatient.clone())?;
        flag::register(SIGINT, interrupted.clone())?;
        for signal in [SIGINT, SIGTERM] {
            flag::register(signal, cancelled.clone())?;
        }
        let limits = limits.with_cancel(cancelled.clone().into()).started();
        let watch = Arc::new(Self { limits, start: Instant::now(), statistics, preparing: Mutex::new(true) });
        let watching = watch.clone();
        thread::Builder::new().spawn(move || {
            while !interrupted.load(Ordering::Relaxed) {
                thread::sleep(PERIOD);
                cancelled.fetch_or(is_output_closed(), Ordering::Relaxed);
                if watching.limits.is_reached() {
                    watching.give_up();
                }
            }
            watching.give_up();
            thread::sleep(ECHO);
            impatient.store(true, Ordering::Relaxed);
        })?;
        Ok(watch)
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Leaves the answer to the caller from now on.
    pub fn hand_over(&self) {
        *self.preparing.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }

    /// Says that nothing is known and exits, unless the answer was handed over.
    pub fn give_up(&self) {
        let preparing = self.preparing.lock().unwrap_or_else(PoisonError::into_inner);
        if *preparing {
            let mut answer = "=====UNKNOWN=====\n".to_owned();
            if self.statistics {
                answer += &format!("%%%mzn-stat: initTime={:.3}\n", self.elapsed().as_secs_f64());
                answer += "%%%mzn-stat: solveTime=0.000\n%%%mzn-stat-end\n";
            }
            match io::stdout().write_all(answer.as_bytes()) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    eprintln!("error: {}", tautline_flatzinc::Error::Output(error));
                    process::exit(1)
                }
                _ => process::exit(0),
            }
        }
    }
}

/// Whether nobody reads standard output any more. A search may print nothing for hours, so a failed write comes too late.
#[cfg(unix)]
fn is_output_closed() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
fn is_output_closed() -> bool {
    false
}
