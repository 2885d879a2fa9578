//! Finds a shortest sequence of views by iterative deepening that learns from failure.
//!
//! A linked machine has too many call chains to list, and a flat one can have too many views. So the
//! search goes depth first with a budget of actions. Each failure teaches it either a higher bound,
//! or on which views a place is worth another try. What it learns about a call from any view holds
//! for all callers.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::Sets;
use super::space::{Next, Problem, Space, Way};
use crate::lattice::{Cell, Kind, View};
use crate::machine::{Decision, TooIntricate};
use crate::stack::with_deep_stack;

/// Where ruling out every shorter way is too hard, a second search tries each task this often.
pub const PATIENCE: u32 = 16;

/// The most states that one way passes. Each takes a level of recursion.
const MAX_DEPTH: u32 = 100_000;
const MAX_TASKS: usize = 2_000_000;

/// The bound for a task that cannot be done.
const NEVER: u32 = u32::MAX;

type Searched<T> = Result<T, TooIntricate>;

/// A position in [`Deepening::tasks`].
type TaskId = usize;

/// To get from a node to its goal, unless that is done already, and then to do another task.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Task<N> {
    from: Option<N>,
    then: Option<TaskId>,
}

#[derive(Clone, Copy)]
struct Known {
    /// No way, from whatever view, has fewer actions.
    bound: u32,
    /// How a way with just that many begins.
    step: Option<Step>,
    /// The same task without its `then`, and that `then`.
    parts: Option<[TaskId; 2]>,
    is_open: bool,
}

/// On any of these views, the task ends or an action leads to the next one.
#[derive(Clone, Copy)]
struct Step {
    views: Decision,
    next: Option<TaskId>,
}

/// What the failures of one task with one budget have taught.
#[derive(Clone, Copy)]
struct Lesson {
    hopeful: Decision,
    /// The bound on all other views.
    bound: u32,
    failures: u32,
}

const NO_LESSON: Lesson = Lesson { hopeful: Decision::YES, bound: NEVER, failures: 0 };

/// A rule, or a call together with one way out of it.
struct Choice {
    guard: Decision,
    acts: bool,
    next: TaskId,
}

/// A step, or else a bound beyond the budget.
type Attempt = Result<Step, u32>;

struct Deepening<S: Space> {
    space: S,
    sets: Sets,
    domain: Decision,
    patience: Option<u32>,
    tasks: IndexMap<Task<S::Node>, Known, FxBuildHasher>,
    lessons: FxHashMap<(TaskId, u32), Lesson>,
    depth: u32,
}

/// Each search uses up the effort that its sets allow, and so is given the problem afresh.
pub fn way<S: Space>(problem: impl Fn() -> Searched<Problem<S>> + Sync) -> Way {
    let search = |patience| {
        let way = with_deep_stack(|| problem().map(|problem| search(problem, patience)));
        way.ok().and_then(Result::ok).unwrap_or(Way::Unsettled { at_least: 1, found: None })
    };
    let at_least = match search(None) {
        Way::Unsettled { at_least, .. } => at_least,
        settled => return settled,
    };
    match search(Some(PATIENCE)) {
        Way::Shortest(views) if views.len() == at_least => Way::Shortest(views),
        Way::Shortest(views) => Way::Unsettled { at_least, found: Some(views) },
        _ => Way::Unsettled { at_least, found: None },
    }
}

/// With `patience`, a task is dropped after that many failures with one budget, instead of learning
/// its hopeful views. That is much quicker, and the answer then overlooks the ways that were dropped.
pub fn search<S: Space>(Problem { space, start, sets, domain }: Problem<S>, patience: Option<u32>) -> Way {
    let (tasks, lessons) = Default::default();
    let mut search = Deepening { space, sets, domain, patience, tasks, lessons, depth: 0 };
    let Some(start) = search.task(Some(start), None) else { return Way::None };
    // Whether or not it reaches a limit, what it has learnt about the start is the answer.
    _ = search.settle(start, MAX_DEPTH);
    match search.tasks[start] {
        Known { step: Some(first), .. } => Way::Shortest(search.views_from(first)),
        Known { bound: NEVER, .. } => Way::None,
        Known { bound, .. } => Way::Unsettled { at_least: bound as usize + 1, found: None },
    }
}

/// Never mistakes a very long way for none.
fn sum(a: u32, b: u32) -> u32 {
    if a == NEVER || b == NEVER { NEVER } else { a.saturating_add(b).min(NEVER - 1) }
}

impl<S: Space> Deepening<S> {
    /// `None` if the space as a graph has no such way.
    fn task(&mut self, from: Option<S::Node>, then: Option<TaskId>) -> Option<TaskId> {
        let from = from.filter(|&node| !self.space.is_goal(node));
        let distance = match from {
            Some(node) => self.space.estimate(node)?.0,
            None if then.is_some() => return then,
            None => 0,
        };
        let task = Task { from, then };
        self.tasks.get_index_of(&task).or_else(|| {
            let parts = then.and_then(|then| Some([self.task(from, None)?, then]));
            let known = Known { bound: distance.min(NEVER - 1), step: None, parts, is_open: false };
            Some(self.tasks.insert_full(task, known).0)
        })
    }

    /// A task's bound, brought up to date with those of its parts.
    fn bound(&mut self, id: TaskId) -> u32 {
        if let Some([own, then]) = self.tasks[id].parts {
            self.tasks[id].bound = sum(self.bound(then), self.tasks[own].bound).max(self.tasks[id].bound);
        }
        self.tasks[id].bound
    }

    /// Raises a task's bound until it has a step, from whatever view, or exceeds the budget.
    fn settle(&mut self, id: TaskId, budget: u32) -> Searched<u32> {
        // An open task has the whole budget as its bound, so no action can lead back to it.
        if self.bound(id) > budget || self.tasks[id].step.is_some() || self.tasks[id].is_open {
            return Ok(self.tasks[id].bound);
        }
        if let Some([own, then]) = self.tasks[id].parts {
            let rest = self.settle(then, budget - self.tasks[own].bound)?;
            if let Some(left) = budget.checked_sub(rest) {
                self.settle(own, left)?;
            }
        }
        self.tasks[id].is_open = true;
        while self.tasks[id].step.is_none() && self.bound(id) <= budget {
            if let Ok(step) = self.expand(id, self.domain, self.tasks[id].bound)? {
                self.tasks[id].step = Some(Step { views: self.sets.both(step.views, self.domain)?, ..step });
            }
        }
        self.tasks[id].is_open = false;
        Ok(self.tasks[id].bound)
    }

    /// Tries a task on some views, unless what is known decides it.
    fn attempt(&mut self, id: TaskId, views: Decision, budget: u32) -> Searched<Attempt> {
        let bound = if views == self.domain { self.settle(id, budget)? } else { self.bound(id) };
        if bound > budget {
            return Ok(Err(bound));
        }
        if let Some(step) = self.tasks[id].step
            && self.sets.meet(step.views, views)?
        {
            return Ok(Ok(step));
        }
        let lesson = self.lesson(id, budget);
        if !self.sets.meet(lesson.hopeful, views)? {
            return Ok(Err(lesson.bound));
        }
        // With no action to spare before a return, the caller gets these very views.
        let mut outer = id;
        while let Some([_, then]) =
            self.tasks[outer].parts.filter(|&[_, then]| self.tasks[then].bound == budget)
        {
            let Lesson { hopeful, .. } = self.lesson(then, budget);
            if !self.sets.meet(hopeful, views)? {
                self.lessons.insert((id, budget), Lesson { hopeful, bound: budget + 1, ..lesson });
                return Ok(Err(budget + 1));
            }
            outer = then;
        }
        self.expand(id, views, budget)
    }

    fn expand(&mut self, id: TaskId, views: Decision, budget: u32) -> Searched<Attempt> {
        let Some(choices) = self.choices(id)? else {
            return Ok(Ok(Step { views: Decision::YES, next: None }));
        };
        if self.depth == MAX_DEPTH || self.tasks.len() > MAX_TASKS {
            return Err(TooIntricate);
        }
        self.depth += 1;
        let attempt = self.choose(&choices, views, budget)?;
        self.depth -= 1;
        let Err(bound) = attempt else { return Ok(attempt) };
        let lesson = if views == self.domain {
            Lesson { hopeful: Decision::NO, bound, failures: 0 }
        } else {
            let (hopeful, other) = match self.patience {
                None => self.hopeful_views(&choices, budget)?,
                Some(_) => (Decision::YES, NEVER),
            };
            Lesson { hopeful, bound: bound.min(other), failures: self.lesson(id, budget).failures + 1 }
        };
        if lesson.hopeful == Decision::NO {
            self.tasks[id].bound = lesson.bound.max(self.tasks[id].bound);
        } else if Some(lesson.failures) == self.patience {
            self.lessons.insert((id, budget), Lesson { hopeful: Decision::NO, bound: budget + 1, ..lesson });
        } else {
            self.lessons.insert((id, budget), lesson);
        }
        Ok(Err(lesson.bound))
    }

    /// The most promising first. `None` if the task is at its end.
    fn choices(&mut self, id: TaskId) -> Searched<Option<Vec<Choice>>> {
        let (&Task { from, then }, _) = self.tasks.get_index(id).expect("no task is removed");
        let Some(from) = from else { return Ok(None) };
        let ways = self.space.ways(from, &mut self.sets)?;
        self.sets.spend(ways.len())?;
        let choice = |(guard, next): (Decision, Next<S::Node>)| {
            let task = match next {
                Next::Silently(node) | Next::Acting(node) => self.task(Some(node), then),
                Next::Calling(callee, after) => {
                    let after = self.task(Some(after), then)?;
                    self.task(Some(callee), Some(after))
                }
                Next::Goal => self.task(None, then),
            };
            Some(Choice { guard, acts: matches!(next, Next::Acting(_)), next: task? })
        };
        let mut choices: Vec<_> = ways.into_iter().filter_map(choice).collect();
        choices.sort_by_cached_key(|choice| (self.cost(choice), !choice.acts));
        Ok(Some(choices))
    }

    fn cost(&mut self, choice: &Choice) -> u32 {
        sum(self.bound(choice.next), choice.acts.into())
    }

    fn choose(&mut self, choices: &[Choice], views: Decision, budget: u32) -> Searched<Attempt> {
        let mut least = NEVER;
        for choice @ &Choice { guard, acts, next } in choices {
            let cost = self.cost(choice);
            let attempt = if cost > budget {
                Err(cost)
            } else if !self.sets.meet(views, guard)? {
                continue;
            } else if acts {
                let cost = sum(self.settle(next, budget - 1)?, 1);
                if cost > budget { Err(cost) } else { Ok(Step { views: Decision::YES, next: Some(next) }) }
            } else {
                let views = self.sets.both(views, guard)?;
                self.attempt(next, views, budget)?
            };
            match attempt {
                Ok(step) => return Ok(Ok(Step { views: self.sets.both(step.views, guard)?, ..step })),
                Err(bound) => least = least.min(bound),
            }
        }
        Ok(Err(least))
    }

    /// The views on which some choice may still do within the budget, and the bound on the others.
    fn hopeful_views(&mut self, choices: &[Choice], budget: u32) -> Searched<(Decision, u32)> {
        let (mut hopeful, mut least) = (Decision::NO, NEVER);
        for choice in choices {
            let onward = match self.cost(choice) {
                bound if bound > budget => Lesson { hopeful: Decision::NO, bound, ..NO_LESSON },
                _ if choice.acts => NO_LESSON,
                _ => self.lesson(choice.next, budget),
            };
            let these = self.sets.both(choice.guard, onward.hopeful)?;
            (hopeful, least) = (self.sets.either(hopeful, these)?, least.min(onward.bound));
        }
        Ok((hopeful, least))
    }

    fn views_from(&self, first: Step) -> Vec<View> {
        let steps = std::iter::successors(Some(first), |step| self.tasks[step.next?].step);
        let mut views: Vec<_> =
            steps.map(|step| self.sets.example(step.views).expect("a step has views")).collect();
        // Every run starts on the depot, so a sequence that can do so reads better.
        let mut on_depot = views[0];
        on_depot[0] = Cell::new(Kind::Depot, 0);
        if self.sets.contains(first.views, on_depot) {
            views[0] = on_depot;
        }
        views
    }

    fn lesson(&self, id: TaskId, budget: u32) -> Lesson {
        self.lessons.get(&(id, budget)).copied().unwrap_or(NO_LESSON)
    }
}
