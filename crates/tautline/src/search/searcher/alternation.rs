//! How the model's branchers and the engine's own search share the runs between restarts.
//!
//! Branchers are good at finding solutions, and seldom at proofs. So their share shrinks while they find none.

const EQUAL: f64 = 0.5;
const SHRINKING: f64 = 0.7;
/// Before the first solution, and after it.
const LEAST_SHARES: [f64; 2] = [0.12, 0.04];

pub(super) struct Alternation {
    /// The branchers' share of the time, and the ticks that they are owed.
    share: f64,
    credit: f64,
    run_started: u64,
}

impl Alternation {
    pub fn new() -> Self {
        Self { share: EQUAL, credit: 0.0, run_started: 0 }
    }

    pub fn note_solution(&mut self, by_branchers: bool) {
        if by_branchers {
            self.share = EQUAL;
        }
    }

    /// Ends a run at these `ticks`, and says whether the branchers get the next.
    pub fn next_run(&mut self, ticks: u64, had_this: bool, has_solution: bool) -> bool {
        let spent = ticks.saturating_sub(std::mem::replace(&mut self.run_started, ticks)) as f64;
        if had_this {
            self.credit = -spent;
            self.share = (self.share * SHRINKING).max(LEAST_SHARES[usize::from(has_solution)]);
        } else {
            self.credit += spent * self.share / (1.0 - self.share);
        }
        self.credit > 0.0
    }
}

#[test]
fn branchers_get_half_of_the_runs_only_while_they_find_solutions() {
    let runs_of_branchers = |do_find: bool| {
        let (mut alternation, mut is_theirs) = (Alternation::new(), true);
        let run = |&run: &u64| {
            alternation.note_solution(is_theirs && do_find);
            is_theirs = alternation.next_run(100 * run, is_theirs, true);
            is_theirs
        };
        (1..=1000).filter(run).count()
    };
    assert!(runs_of_branchers(true) > 300);
    assert!((35..50).contains(&runs_of_branchers(false)));
}
