//! The part of a trial that pictures are made from. To make a run, see [`super::setup::Trial`].

use crate::machine::Machine;
use crate::object::{Layer, Object};

#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Trial<'a> {
    pub machine: &'a Machine,
    pub object: &'a Object,
    pub layer: &'a Layer,
}

impl<'a> Trial<'a> {
    pub fn new(machine: &'a Machine, object: &'a Object, layer: &'a Layer) -> Self {
        Self { machine, object, layer }
    }

    #[cfg(test)]
    pub fn run(&self, observers: &mut [&mut dyn crate::interpret::Observer]) -> super::Report {
        super::setup::Trial::new(self.machine, self.object, Some(self.layer.depot())).unwrap().run(observers)
    }
}
