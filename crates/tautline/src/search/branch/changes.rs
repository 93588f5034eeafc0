use crate::domain::Domains;

/// Tells a brancher which domains have shrunk or grown back since it last asked, so that it can keep a heap or a table up
/// to date in place of scanning all variables.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// The variable of each event that was on the trail last time.
    seen: Vec<u32>,
    /// The serial number of each level then, and the events up to its end.
    levels: Vec<(u64, usize)>,
}

impl Changes {
    /// A tracker whose first answer is every variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `report` with the [index](crate::IntVar::index) of each variable that may have changed, some more than once.
    pub fn since_last(&mut self, domains: &Domains, mut report: impl FnMut(usize)) {
        self.levels.truncate(domains.level() + 1);
        while self.levels.last().is_some_and(|level| level.0 != domains.level_serial(self.levels.len() - 1)) {
            self.levels.pop();
        }
        let kept = self.levels.pop().map(|level| level.1);
        if kept.is_none() {
            (1..domains.var_count()).for_each(&mut report);
        }
        self.seen.drain(kept.unwrap_or(0)..).for_each(|var| report(var as usize));
        for position in self.seen.len() as u32 + 1..domains.now() {
            let var = domains.event(position).lit().var();
            self.seen.push(var as u32);
            report(var);
        }
        for level in self.levels.len()..=domains.level() {
            self.levels.push((domains.level_serial(level), domains.level_end(level) as usize - 1));
        }
    }
}
