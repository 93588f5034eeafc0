//! A FlatZinc instance as a model, and a run of it under the output protocol.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use tautline::{Cancel, IntVar, Limits, MAX_VALUE, Model, Outcome, Settings, Solution, Stats, Status};

use crate::poll::Poll;
use crate::protocol::{Ending, Printer, Summary};
use crate::translate::{Translation, Unbounded, translate};
use crate::{Error, Instance, Options};

/// Translates an instance into a model, to which constraints can be added.
pub fn compile<'a>(instance: &'a Instance, options: &Options) -> Result<Compiled<'a>, Error> {
    compile_within(instance, options, &Limits::none())
}

/// As [`compile`], but gives [`Error::Stopped`] when the time runs out or the cancel handle is used. Pass
/// [started](Limits::started) limits here and to the search, so that both share one time limit.
pub fn compile_within<'a>(instance: &'a Instance, options: &Options, limits: &Limits) -> Result<Compiled<'a>, Error> {
    let start = Instant::now();
    let translation = Poll::run(limits, |poll| {
        translate(instance, options.free_search, poll).map_err(|error| instance.locate(error))
    })?;
    Ok(Compiled { instance, options: options.clone(), translation, compile_time: start.elapsed(), edited: false })
}

/// Solves an instance and writes its solutions to `out`, as the FlatZinc specification asks. The time limit and the cancel
/// handle cover the translation too.
pub fn solve<'a>(
    instance: &Instance,
    options: &Options,
    settings: impl Into<Settings<'a>>,
    out: impl Write + Send,
) -> Result<Status, Error> {
    let (start, settings) = (Instant::now(), settings.into().started());
    match compile_within(instance, options, settings.get_limits()) {
        Err(Error::Stopped) => {
            let summary = Summary { ending: Ending::Unknown, stats: Stats::default(), objective: None, bound: None };
            let mut printer = Printer::new(out, &[], &[]);
            printer.ending(summary.ending)?;
            if options.statistics {
                printer.statistics(instance, start.elapsed(), &summary)?;
            }
            Ok(Status::Unknown)
        }
        compiled => compiled?.solve(settings, out),
    }
}

/// The model of an [`Instance`], made by [`compile`].
pub struct Compiled<'a> {
    instance: &'a Instance,
    options: Options,
    translation: Translation<'a>,
    compile_time: Duration,
    /// The model may differ from the instance, so what was worked out from that about unbounded variables may not hold.
    edited: bool,
}

impl Compiled<'_> {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.translation.model
    }

    /// The model, to add to it or to change its strategy. Answers are then about the engine's range of values: an
    /// objective is never called unbounded, and one near the end of the range never optimal.
    pub fn model_mut(&mut self) -> &mut Model {
        self.edited = true;
        &mut self.translation.model
    }

    /// The variables of the output with this name: one, or an array's row by row. A Boolean is 0 or 1.
    pub fn output(&self, name: &str) -> Option<&[IntVar]> {
        let place = self.instance.outputs.iter().position(|output| output.name == name)?;
        Some(&self.translation.outputs[place])
    }

    /// One line for each search annotation that was not understood.
    pub fn warnings(&self) -> &[String] {
        &self.translation.warnings
    }

    /// Solves the model and writes its solutions to `out`, as the FlatZinc specification asks. When improvements are
    /// printed, that takes the place of the settings' own `on_solution`. A write that fails ends the search.
    ///
    /// With an unbounded objective, the status is [`Status::Feasible`].
    pub fn solve<'s>(&self, settings: impl Into<Settings<'s>>, out: impl Write + Send) -> Result<Status, Error> {
        let mut printer = Printer::new(out, &self.instance.outputs, &self.translation.outputs);
        let (status, summary) = if self.options.all_solutions && !self.instance.is_optimization() {
            self.enumerate(settings.into(), &mut printer)?
        } else {
            self.find_best(settings.into(), &mut printer)?
        };
        printer.ending(summary.ending)?;
        if self.options.statistics {
            printer.statistics(self.instance, self.compile_time, &summary)?;
        }
        Ok(status)
    }

    fn enumerate(&self, mut settings: Settings, printer: &mut Printer<impl Write>) -> Result<(Status, Summary), Error> {
        let mut solutions = self.model().solutions_over(&self.translation.visible, settings.reborrow())?;
        solutions.try_for_each(|solution| printer.solution(&solution))?;
        solutions.stopped_by()?;
        let stats = solutions.stats();
        let (status, ending) = match (stats.solutions, solutions.is_complete()) {
            (0, true) => self.without_solution(),
            (0, false) => (Status::Unknown, Ending::Unknown),
            (_, true) => (Status::Feasible, Ending::Complete),
            (_, false) => (Status::Feasible, Ending::Open),
        };
        Ok((status, Summary { ending, stats, objective: None, bound: None }))
    }

    fn find_best(
        &self,
        settings: Settings,
        printer: &mut Printer<impl Write + Send>,
    ) -> Result<(Status, Summary), Error> {
        let mut settings = settings.started();
        let limits = settings.get_limits().clone();
        let has_ray = self.unbounded().is_some_and(|unbounded| unbounded.has_ray);
        if has_ray {
            // One solution completes the proof.
            settings = settings.limits(limits.clone().with_solutions(1));
        }
        let outcome = if self.options.all_solutions || self.options.intermediate {
            self.print_improvements(settings, printer)?
        } else {
            let outcome = self.model().solve(settings)?;
            outcome.solution().map_or(Ok(()), |solution| printer.solution(solution))?;
            outcome
        };
        let (status, ending) = match outcome.status() {
            Status::Optimal | Status::Feasible if has_ray => (Status::Feasible, Ending::Unbounded),
            Status::Optimal if !self.confirms(&outcome, &limits) => (Status::Feasible, Ending::BestInRange),
            Status::Optimal => (Status::Optimal, Ending::Complete),
            Status::Feasible => (Status::Feasible, Ending::Open),
            Status::Infeasible => self.without_solution(),
            Status::Unknown => (Status::Unknown, Ending::Unknown),
        };
        let bound = outcome.bound().filter(|_| !has_ray && !matches!(ending, Ending::BestInRange));
        Ok((status, Summary { ending, stats: *outcome.stats(), objective: outcome.objective(), bound }))
    }

    fn print_improvements(
        &self,
        mut settings: Settings,
        printer: &mut Printer<impl Write + Send>,
    ) -> Result<Outcome, Error> {
        let mut written: io::Result<()> = Ok(());
        let limits = settings.get_limits().clone();
        let outcome = with_own_cancel(&limits, |cancel| {
            let print = |solution: &Solution| {
                if written.is_ok() {
                    written = printer.solution(solution);
                }
                if written.is_err() || limits.is_cancelled() {
                    cancel.cancel();
                }
            };
            self.model()
                .solve(settings.reborrow().limits(limits.clone().with_cancel(cancel.clone())).on_solution(print))
        })?;
        written?;
        Ok(outcome)
    }

    fn unbounded(&self) -> Option<&Unbounded<'_>> {
        self.translation.unbounded.as_ref().filter(|_| !self.edited)
    }

    /// What it means that the engine's range holds no solution.
    fn without_solution(&self) -> (Status, Ending) {
        if self.unbounded().is_some_and(|unbounded| unbounded.is_out_of_range) {
            (Status::Unknown, Ending::NoneInRange)
        } else {
            (Status::Infeasible, Ending::Unsatisfiable)
        }
    }

    /// Whether the engine's optimum is more than an effect of its range.
    fn confirms(&self, outcome: &Outcome, limits: &Limits) -> bool {
        match (&self.translation.unbounded, outcome.objective()) {
            (Some(_), Some(optimum)) if self.edited => optimum.abs() <= MAX_VALUE >> 10,
            (Some(unbounded), Some(optimum)) => unbounded.confirms(optimum, limits),
            _ => true,
        }
    }
}

/// Runs `search` with a handle that follows the one in `limits`. Cancelling the caller's own would stop their other searches.
fn with_own_cancel<T>(limits: &Limits, search: impl FnOnce(&Cancel) -> T) -> T {
    const PERIOD: Duration = Duration::from_millis(5);
    let cancel = &Cancel::new();
    if limits.is_cancelled() {
        cancel.cancel();
    }
    thread::scope(|scope| {
        // Dropping the sender, in a panic too, ends the follower.
        let (_searching, ended) = mpsc::channel::<()>();
        let follow = move || {
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                if limits.is_cancelled() {
                    cancel.cancel();
                }
            }
        };
        // Without this thread, a cancel still takes effect at the next solution.
        _ = thread::Builder::new().spawn_scoped(scope, follow);
        search(cancel)
    })
}
