//! The line that shows a running search on a terminal.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use tautline::{Progress, Settings};

use super::answer::{gap, is_telling};
use super::{Problem, console};
use crate::report::rounded;

const REDRAW: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1B[K";

/// Calls `solve` with `settings`, and shows its progress on standard error meanwhile.
pub fn watch<P: Problem, T>(
    problem: &P,
    started: Instant,
    limit: Option<Duration>,
    settings: Settings,
    solve: impl FnOnce(Settings) -> T,
) -> T {
    let (sender, receiver) = mpsc::channel();
    let settings = settings.on_progress(move |progress| _ = sender.send(*progress));
    std::thread::scope(|scope| {
        // The line ends when `solve` drops the sender with the settings.
        scope.spawn(move || draw(problem, started, limit, &receiver));
        solve(settings)
    })
}

fn draw<P: Problem>(problem: &P, started: Instant, limit: Option<Duration>, news: &Receiver<Progress>) {
    let (mut latest, mut due) = (Progress::default(), Instant::now() + REDRAW);
    loop {
        match news.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(progress) => latest = progress,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return console::status(CLEAR_LINE),
        }
        if Instant::now() >= due {
            let [best, bound] = [latest.objective, latest.bound].map(|value| Some(problem.in_user_units(value?)));
            console::status(&format!("{CLEAR_LINE}{}", line(started.elapsed(), limit, best, bound)));
            due = Instant::now() + REDRAW;
        }
    }
}

fn line(elapsed: Duration, limit: Option<Duration>, best: Option<f64>, bound: Option<f64>) -> String {
    let limit = limit.map(|limit| format!(" of {}", rounded(limit.as_secs_f64(), 1))).unwrap_or_default();
    let shown = |value: Option<f64>| value.map_or("-".into(), |value| rounded(value, 4));
    let bound = bound.filter(|&bound| is_telling(best, bound));
    let gap = best.zip(bound).map_or("-".into(), |(best, bound)| gap(best, bound));
    format!(
        "{:.1}{limit} s  best {}  bound {}  gap {gap}  (Ctrl-C stops)",
        elapsed.as_secs_f64(),
        shown(best),
        shown(bound)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_has_time_best_bound_and_gap() {
        let (elapsed, limit) = (Duration::from_millis(1500), Some(Duration::from_secs(60)));
        assert_eq!(
            line(elapsed, limit, Some(200.0), Some(175.0)),
            "1.5 of 60 s  best 200  bound 175  gap 12.5%  (Ctrl-C stops)"
        );
        assert_eq!(line(elapsed, None, None, None), "1.5 s  best -  bound -  gap -  (Ctrl-C stops)");
    }
}
