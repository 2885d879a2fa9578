//! An automaton that has passed the verifier.

use std::ops::Deref;
use std::sync::OnceLock;

use num_bigint::BigUint;

use super::derived_patterns::derive_patterns;
use super::format::{read, write};
use super::lookup::Lookup;
use super::verify::{Budget, Classifier, Reachability, call_chains, verify};
use super::{
    Automaton, Body, ClassId, Compromises, Decision, Decisions, Fault, Flowchart, Origin, Rule, StateId,
    Version,
};
use crate::files::Error;
use crate::lattice::{View, type_width};

/// A transition table that is proved to be a finite automaton.
///
/// In every state, every view has exactly one rule and leads to an action or to the end of the
/// run. No table calls itself, directly or through others.
///
/// It dereferences to its [`Automaton`], which holds the states and rules.
#[derive(Clone, Debug)]
pub struct Machine {
    automaton: Automaton,
    classifier: Classifier,
    reachable: Reachability,
    /// It is made when a view first needs its case, which a command that only compiles never asks.
    lookup: OnceLock<Lookup>,
    compromises: Compromises,
}

impl Machine {
    /// States keep their ids; classes may be renumbered.
    pub(crate) fn verify(mut automaton: Automaton) -> Result<Self, Fault> {
        let (classifier, reachable) = verify(&mut automaton)?;
        Ok(Self {
            automaton,
            classifier,
            reachable,
            lookup: OnceLock::new(),
            compromises: Compromises::default(),
        })
    }

    /// Fills in [`Case::patterns`](super::Case::patterns). That can take longer than loading the table, and
    /// only users of the library read them, so only the public constructors call this.
    pub(crate) fn with_bit_patterns(mut self) -> Self {
        derive_patterns(&mut self.automaton, &self.classifier);
        self
    }

    pub(crate) fn with_compromises(self, compromises: Compromises) -> Self {
        Self { compromises, ..self }
    }

    pub(crate) const fn compromises(&self) -> Compromises {
        self.compromises
    }

    /// A flowchart has no bearing on what was proved.
    pub(crate) fn set_flowchart(&mut self, flowchart: Flowchart) {
        self.automaton.flowchart = flowchart;
    }

    /// Neither have the origins of the states.
    pub(crate) fn origins_mut(&mut self) -> impl Iterator<Item = &mut Origin> {
        self.automaton.states.iter_mut().map(|state| &mut state.origin)
    }

    /// [`Machine::parse`], but for reading the texts of statements and variables.
    pub(crate) fn read(text: &str) -> Result<Self, Error> {
        read::machine(text)
    }

    /// The TOML form, in the first format version that can hold it. The same machine always gives
    /// the same bytes.
    pub fn to_toml(&self) -> String {
        self.to_toml_from(Version::One)
    }

    /// The TOML form, in this version or the first later one that can hold it.
    pub(crate) fn to_toml_from(&self, version: Version) -> String {
        write::text(self, version.max(self.version()))
    }

    /// The most calls that are open at once: 0 for a flat table.
    pub fn call_depth(&self) -> usize {
        self.reachable.depth(self.start)
    }

    /// The number of states of the flat automaton: the call chains from the start that end in a
    /// state with rules.
    ///
    /// The count is exact. At worst, it takes time for each pair of a state that is called and a
    /// state that this one leads to.
    pub fn flat_states(&self) -> BigUint {
        call_chains(self, &self.reachable, Budget::new(usize::MAX)).expect("the work has no limit")
    }

    /// [`Machine::flat_states`], unless counting them would take more than about a second.
    pub(crate) fn flat_states_within_limit(&self) -> Option<BigUint> {
        call_chains(self, &self.reachable, Budget::default()).ok()
    }

    /// The one rule of a state that applies on a view. A call has no rules.
    ///
    /// A tile type that the machine does not have counts as one that it has.
    pub fn rule(&self, state: StateId, view: &View) -> Option<Rule> {
        let Body::Rules { class, rules } = &self[state].body else { return None };
        Some(rules[self.case(*class, view)])
    }

    /// The number of the one case of a class that holds this view.
    #[inline]
    pub(crate) fn case(&self, class: ClassId, view: &View) -> usize {
        self.lookup().case(class, view)
    }

    #[inline]
    pub(crate) fn lookup(&self) -> &Lookup {
        self.lookup.get_or_init(|| Lookup::new(self.decisions(), &self.classifier.classes))
    }

    /// A class as a function from views to case numbers, in [`Machine::decisions`].
    pub(crate) fn decision(&self, class: ClassId) -> Decision {
        self.classifier.classes[class.index()]
    }

    /// The bits that a tile type needs. No decision asks for a higher one.
    pub(crate) fn type_width(&self) -> u8 {
        type_width(self.tile_types)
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
