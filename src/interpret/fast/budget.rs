//! Lets the lookahead work only as far as that pays.
//!
//! Whether learning will pay cannot be known beforehand, so the engine keeps an account. The
//! lookahead is charged for all that it does, and is credited with what the plain interpreter would
//! have needed for the steps that it has taken. When the balance is used up, the plain interpreter
//! takes over. A small share of its work goes into the account, until there is enough for another
//! try. So the engine loses at most that share, and once learning pays, it pays for itself.
//!
//! Work is counted and not timed, so that the engine does the same on a busy computer.

use super::Tuning;
use crate::interpret::{Control, Pass};
use crate::lattice::View;
use crate::machine::{Body, Machine};

/// What things cost, in about nanoseconds. Only the ratios matter. `tools/benchmark.py engines`
/// shows whether they are near enough to the truth.
pub mod cost {
    /// A step of the plain interpreter, each state that it passes, and each question that it asks.
    pub const STEP: u64 = 40;
    pub const PASS: u64 = 12;
    pub const QUESTION: u64 = 10;

    /// The lookahead's start, each of its transitions, and each question of a tree.
    pub const START: u64 = 100;
    pub const TRANSITION: u64 = 35;
    pub const TREE_QUESTION: u64 = 10;
    /// An edit that the lookahead makes singly, beyond its transition.
    pub const EDIT: u64 = 70;

    /// A new branch of a tree, each question of the table on its way, and each decision that is
    /// specialised for it.
    pub const BRANCH: u64 = 1_000;
    pub const BRANCH_QUESTION: u64 = 40;
    pub const SPECIALISATION: u64 = 350;
    /// Each byte by which the table of roots grows.
    pub const ROOT_BYTE: u64 = 1;

    /// Coming to a checkpoint, a jump, storing a stretch, and each item in the stretch's lists.
    pub const CHECKPOINT: u64 = 250;
    pub const JUMP: u64 = 100;
    pub const STRETCH: u64 = 700;
    pub const STRETCH_ITEM: u64 = 20;
}

/// The cost of only one step in this many is worked out, and stands for them all. The number is prime, so
/// that the samples seldom fall on the same step of a loop each time.
const STEPS_A_SAMPLE: u64 = 127;

/// The cost of the cheapest step that the plain interpreter can take.
const LEAST_STEP: u64 = cost::STEP + cost::PASS;

/// If learning pays at all, it mostly does so early in a run. So the budget gets twice its share of the
/// plain interpreter's work until `next_try` has grown to this.
const LATE_TRY: i64 = 5_000_000;

pub struct Budget {
    /// The work that the lookahead may still do. It can be negative after a costly branch of a tree.
    balance: i64,
    /// The balance at which the lookahead gets its next try. Each try is larger than the last, since
    /// a stretch pays only if one try lasts for several of the agent's trips.
    next_try: i64,
    is_open: bool,
    /// What the lookahead has saved since the last edit. It is lost if the lookahead gives way.
    pending: u64,
    plain_share: u64,
    steps_to_sample: u64,
    passed: Vec<Pass>,
    #[cfg(test)]
    pub plain_steps: u64,
}

impl Budget {
    pub fn new(tuning: Tuning) -> Self {
        Self {
            balance: tuning.first_balance,
            next_try: tuning.first_try,
            is_open: tuning.first_balance > 0,
            pending: 0,
            plain_share: tuning.plain_share,
            steps_to_sample: STEPS_A_SAMPLE,
            passed: Vec::new(),
            #[cfg(test)]
            plain_steps: 0,
        }
    }

    /// Whether the lookahead may work.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Charges the lookahead. Fails if that uses the balance up.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.balance = self.balance.saturating_sub_unsigned(work);
        if self.balance <= 0 {
            self.is_open = false;
            self.next_try = self.next_try.saturating_add(self.next_try / 4);
        }
        self.is_open.then_some(())
    }

    /// Call before each step of the plain interpreter, with what it will decide from.
    #[inline]
    pub fn plain_step(&mut self, machine: &Machine, step: impl FnOnce() -> (Control, View)) {
        #[cfg(test)]
        (self.plain_steps += 1);
        if let Some(work) = self.sample(machine, step) {
            let parts = if self.next_try < LATE_TRY { 2 } else { 1 };
            self.balance = self.balance.saturating_add_unsigned(parts * work / self.plain_share);
            self.is_open |= self.balance >= self.next_try;
        }
    }

    /// Call for each step that the lookahead takes singly, with what it has decided from.
    #[inline]
    pub fn single_step(&mut self, machine: &Machine, step: impl FnOnce() -> (Control, View)) {
        if let Some(work) = self.sample(machine, step) {
            self.pending += work - STEPS_A_SAMPLE * LEAST_STEP;
        }
    }

    /// Credits the lookahead for bringing the run so many steps on. Each step that it skipped is credited
    /// as the cheapest possible step.
    #[inline]
    pub fn advanced(&mut self, steps: u64) {
        let saved = steps.saturating_mul(LEAST_STEP).saturating_add(std::mem::take(&mut self.pending));
        self.balance = self.balance.saturating_add_unsigned(saved);
    }

    /// Drops the credit for the steps since the last edit, since the plain interpreter will take them
    /// again.
    pub fn gave_way(&mut self) {
        self.pending = 0;
    }

    /// If a sample is due, the plain interpreter's work for the steps that it stands for.
    #[inline]
    fn sample(&mut self, machine: &Machine, step: impl FnOnce() -> (Control, View)) -> Option<u64> {
        self.steps_to_sample -= 1;
        (self.steps_to_sample == 0).then(|| {
            self.steps_to_sample = STEPS_A_SAMPLE;
            let (control, view) = step();
            STEPS_A_SAMPLE * self.price(machine, control, &view)
        })
    }

    #[cold]
    fn price(&mut self, machine: &Machine, mut control: Control, view: &View) -> u64 {
        // The result does not matter: a step that ends the run has passed states too, and they are priced.
        let _ = control.decide(machine, view, &mut self.passed);
        let of_pass = |pass: &Pass| match machine[pass.state()].body {
            Body::Rules { class, .. } => {
                cost::PASS + cost::QUESTION * machine.lookup().questions(class, view)
            }
            Body::Call { .. } => cost::PASS,
        };
        LEAST_STEP.max(cost::STEP + self.passed.iter().map(of_pass).sum::<u64>())
    }
}
