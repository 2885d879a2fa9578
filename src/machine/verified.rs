//! An automaton that has passed the verifier.

use std::ops::Deref;
use std::path::Path;

use num_bigint::BigUint;

use super::classify::Classifier;
use super::flow::{self, Flow, Follow};
use super::{Automaton, ClassId, Decision, Decisions, Fault, read, silence, structure, write};
use crate::files::{self, Error};
use crate::lattice::View;

const MAX_FILE_BYTES: u64 = 128 << 20;

/// A transition table that is proved to be a finite automaton.
///
/// In every state, every view has exactly one rule and leads to an action or to the end of the
/// run. No table calls itself, directly or through others.
#[derive(Clone, Debug)]
pub struct Machine {
    automaton: Automaton,
    classifier: Classifier,
    flow: Flow,
}

impl Machine {
    /// States keep their ids; classes may be renumbered.
    pub(crate) fn verify(mut automaton: Automaton) -> Result<Self, Fault> {
        structure::check(&automaton)?;
        structure::normalise(&mut automaton);
        let classifier = Classifier::new(&automaton)?;
        let tables = flow::callees_first(&automaton)?;
        let flow = Flow::new(&automaton, &tables, Follow::AllRules)?;
        flow.check_exits(&automaton)?;
        silence::check(
            &automaton,
            &classifier,
            &Flow::new(&automaton, &tables, Follow::RulesWithoutAction)?,
        )?;
        Ok(Self { automaton, classifier, flow })
    }

    /// Reads and verifies a table in its TOML form.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        read::machine(text)
    }

    /// Reads and verifies a TOML file.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::from_toml(&files::read_text(path, MAX_FILE_BYTES)?).map_err(|error| Error::in_file(path, error))
    }

    /// The TOML form. The same machine always gives the same bytes.
    pub fn to_toml(&self) -> String {
        write::text(self)
    }

    /// The most calls that are open at once: 0 for a flat table.
    pub fn call_depth(&self) -> usize {
        self.flow.depth(self.start)
    }

    /// The number of states of the flat automaton: the call chains from the start that end in a
    /// state with rules.
    pub fn flat_states(&self) -> BigUint {
        self.flow.call_chains(self)
    }

    /// The number of the one case of a class that holds this view.
    pub(crate) fn case(&self, class: ClassId, view: &View) -> usize {
        self.decisions().evaluate(self.decision(class), view) as usize
    }

    /// A class as a function from views to case numbers, in [`Machine::decisions`].
    pub(crate) fn decision(&self, class: ClassId) -> Decision {
        self.classifier.classes[class.index()]
    }

    /// 1 on the views whose types are all below `tile_types`. On others, a class means nothing.
    pub(crate) fn views_in_range(&self) -> Decision {
        self.classifier.in_range
    }

    pub(crate) fn decisions(&self) -> &Decisions {
        &self.classifier.decisions
    }
}

impl Deref for Machine {
    type Target = Automaton;

    fn deref(&self) -> &Automaton {
        &self.automaton
    }
}
