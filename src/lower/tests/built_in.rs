//! The built-in machines on the known objects.

use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;

use super::Sample;
use super::forms::{Form, all_forms};
use super::recording::Recording;
use crate::language::library;
use crate::language::oracle::Stop;
use crate::lattice::Node;
use crate::lower::{DEFAULT_MAX_STATES, Settings, compile};
use crate::machine::Task;
use crate::object::Object;
use crate::source_map::Compiled;
use crate::world::World;

/// The oracle is slow on a machine that computes much for each step, and those are the large ones.
const LARGE: usize = 1_000;

#[test]
fn built_in_machines_do_what_their_sources_say() {
    for (name, text) in library::MACHINES {
        let sample = Sample::new(text);
        let machine = compile(sample.source.clone(), None, Settings::default()).unwrap();
        if machine.states.len() > LARGE {
            compare_on_known_objects(name, &sample, &[(Form::Minimised, machine)], 1_000);
        } else {
            compare_on_known_objects(name, &sample, &all_forms(&sample, DEFAULT_MAX_STATES).unwrap(), 3_000);
        }
    }
}

#[test]
#[ignore = "compiles the large machines in every form"]
fn built_in_machines_do_so_in_every_form_and_for_longer() {
    library::MACHINES.par_iter().with_max_len(1).for_each(|(name, text)| {
        let sample = Sample::new(text);
        let forms = all_forms(&sample, DEFAULT_MAX_STATES).unwrap();
        compare_on_known_objects(name, &sample, &forms, 4_000);
        println!("{name}: {:?}", forms.iter().map(|(form, _)| form).collect_vec());
    });
}

fn compare_on_known_objects(name: &str, sample: &Sample, forms: &[(Form, Compiled)], max_steps: usize) {
    let (files, machine) = (sample.for_the_oracle(), &forms[0].1);
    let mut steps = 0;
    for (object_name, object, depot) in known_objects() {
        let nodes = object.nodes();
        let mut world = match machine.task {
            Task::Coat | Task::Build => {
                World::new(|node| object.contains(node), nodes.to_vec(), depot, machine.tile_types)
            }
            Task::Line | Task::Halt => {
                World::of_heap(nodes, *nodes.iter().max().unwrap(), machine.tile_types)
            }
        };
        let recording = Recording::new(&files, &mut world, max_steps);
        assert_eq!(recording.compare(forms), Ok(()), "`{name}` on `{object_name}`");
        let is_illegal = recording.stop == Stop::Interrupted && recording.steps.len() < max_steps;
        assert!(!is_illegal || object_name == "narrow", "`{name}` on `{object_name}`");
        steps += recording.steps.len();
    }
    assert!(steps > max_steps, "`{name}` took only {steps} steps");
}

/// Each with its name and its depot.
fn known_objects() -> Vec<(String, Object, Node)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/objects");
    let known: toml::Table = std::fs::read_to_string(folder.join("expected.toml")).unwrap().parse().unwrap();
    let load = |(name, facts): (String, toml::Value)| {
        let object = Object::load(folder.join(format!("{name}.txt")).to_str().unwrap()).unwrap();
        let depot: [i32; 3] = facts["depot"].clone().try_into().unwrap();
        (name, object, depot.into())
    };
    known.into_iter().map(load).collect_vec()
}
