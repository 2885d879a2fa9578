//! The judges of a sweep, one for each thread.
//!
//! A small run takes less time than it does to wake another process. So runs wait until several can be
//! handed over at once, but only while both they and the judge are quick: a kill loses what waits.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::locked;
use crate::files::Result;
use crate::trial::{Judge, JudgeCommand, Record, Refusal};

/// The time within which runs are gathered, and in which a quick judge answers them all.
const MOMENT: Duration = Duration::from_millis(50);

/// The most runs that wait for one judge.
const MAX_WAITING: usize = 512;

/// `T` is what waits together with each record.
pub struct Panel<'a, T>(Vec<Mutex<Seat<'a, T>>>);

/// Takes a run that has been judged.
type Deliver<'d, T> = &'d dyn Fn(T, Record, Option<Refusal>) -> Result<()>;

struct Seat<'a, T> {
    judge: Judge<'a>,
    waiting: Vec<(T, Record)>,
    /// How many may wait. It begins at 1, so that a faulty judge is found out before it has much to answer.
    room: usize,
    last_heard: Instant,
}

impl<'a, T> Panel<'a, T> {
    pub fn start(command: &'a JudgeCommand) -> Result<Self> {
        let seat =
            |judge| Mutex::new(Seat { judge, waiting: Vec::new(), room: 1, last_heard: Instant::now() });
        (0..rayon::current_num_threads())
            .map(|_| Judge::start(command).map(seat))
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn ask(&self, record: &Record) -> Result<Option<Refusal>> {
        self.seat().judge.ask(record)
    }

    /// The run is delivered in this call, in a later one, or by [`Self::finish`].
    pub fn submit(&self, run: T, record: Record, deliver: Deliver<T>) -> Result<()> {
        let mut seat = self.seat();
        seat.waiting.push((run, record));
        let is_due = seat.waiting.len() >= seat.room || seat.last_heard.elapsed() > MOMENT;
        if is_due { seat.hear(deliver) } else { Ok(()) }
    }

    pub fn finish(&self, deliver: Deliver<T>) -> Result<()> {
        self.0.iter().try_for_each(|seat| locked(seat).hear(deliver))?;
        self.dismiss()
    }

    /// Waits for all judges to end, which they do side by side.
    pub fn dismiss(&self) -> Result<()> {
        self.close_inputs();
        self.0.iter().try_for_each(|seat| locked(seat).judge.dismiss())
    }

    pub fn is_discredited(&self) -> bool {
        self.0.iter().any(|seat| locked(seat).judge.is_discredited)
    }

    fn close_inputs(&self) {
        for mut seat in self.0.iter().filter_map(|seat| seat.lock().ok()) {
            seat.judge.close_input();
        }
    }

    fn seat(&self) -> MutexGuard<'_, Seat<'a, T>> {
        locked(&self.0[rayon::current_thread_index().unwrap_or(0)])
    }
}

impl<T> Drop for Panel<'_, T> {
    fn drop(&mut self) {
        self.close_inputs();
    }
}

impl<T> Seat<'_, T> {
    fn hear(&mut self, deliver: Deliver<T>) -> Result<()> {
        let started = Instant::now();
        let (answers, ended) = self.judge.ask_all(self.waiting.iter().map(|(_, record)| record));
        self.room =
            if started.elapsed() < MOMENT { 2 * self.room } else { self.room / 2 }.clamp(1, MAX_WAITING);
        self.last_heard = Instant::now();
        let mut judged = self.waiting.drain(..).zip(answers);
        judged.try_for_each(|((run, record), answer)| deliver(run, record, answer)).and(ended)
    }
}
