//! The public Rust API.

use itertools::Itertools;
use rhombot::diagram::{Diagram, Options, Subject};
use rhombot::table::{Body, Effect, Target};
use rhombot::{
    Action, Cell, Conclusion, Direction, Engine, Error, ErrorKind, Machine, Node, Object, Run, RunOptions,
    View,
};

use crate::support::Sandbox;

#[test]
fn a_flat_table_can_be_driven_from_outside_as_a_run_drives_it() -> Result<(), Error> {
    let (machine, object) = (rhombot::built_in("wavefront")?, Object::load("line:2")?);
    let mut run = Run::new(&machine, &object, RunOptions::default())?;
    let mut trace = String::new();
    loop {
        let (view, mut target, mut expected) = (run.view(), run.target(), None);
        assert_eq!(view[Direction::N.cell()], run.cell(run.agent() + Direction::N.vector()));
        while let (Target::State(state), None) = (target, expected) {
            let rule = machine.rule(state, &view).unwrap();
            (target, expected) = (rule.next, rule.effect.map(|effect| machine.action(effect, &view)));
        }
        let Some(action) = run.step() else { break };
        assert_eq!((action, run.target()), (expected.unwrap_or(Action::Halt), target));
        trace += &format!("{action}\n");
    }
    let sandbox = Sandbox::new();
    sandbox.run(&["run", "wavefront", "line:2", "--trace", "trace"]).exits(0);
    assert!(trace == sandbox.read("trace"));
    let report = run.finish();
    assert_eq!(
        (report.conclusion, report.steps, report.tiles),
        (Conclusion::Coated, run.steps(), run.tiles())
    );
    Ok(())
}

#[test]
fn a_run_is_the_same_wherever_it_is_handed_to_either_engine() -> Result<(), Error> {
    let (machine, object) = (rhombot::built_in("snake")?, Object::load("ball:2")?);
    let options = RunOptions::default().start(Node::new(-3, -1, 0));
    let whole = Run::new(&machine, &object, options)?.finish();
    for (engine, steps) in [Engine::Plain, Engine::Fast].into_iter().cartesian_product([0, 1, 77, 500]) {
        let mut run = Run::new(&machine, &object, options.engine(engine))?;
        assert_eq!(std::iter::from_fn(|| run.step()).take(steps).count(), steps);
        let report = run.finish();
        assert_eq!(
            (report.conclusion, report.steps, &report.tiles),
            (Conclusion::Coated, whole.steps, &whole.tiles)
        );
    }
    let mut run = Run::new(&machine, &object, options.max_steps(1))?;
    assert_eq!([run.step(), run.step()], [Some(Action::Take), None]);
    assert!(run.is_carrying() && run.cell(run.agent()) == Cell::Depot(0));
    assert_eq!(run.finish().conclusion, Conclusion::Limit);
    Ok(())
}

#[test]
fn states_and_rules_can_be_walked_and_drawn() -> Result<(), Error> {
    let machine =
        rhombot::compile("proc go() { take; if is_empty(N) { move N } }\nproc main() { go(); go() }")?;
    let Body::Call { entry, .. } = machine[machine.start].body else { panic!("it starts with a call") };
    assert_eq!(machine.rule(machine.start, &View::default()), None);
    assert_eq!(machine.state_named("go.1"), Some(entry));
    assert_eq!(machine.rule(entry, &View::default()).unwrap().effect, Some(Effect::Take));
    let rules = machine
        .state_ids()
        .flat_map(|state| machine.transitions(state))
        .map(|(guard, rule)| (guard, rule.effect));
    let expected =
        [("any", Some(Effect::Take)), ("N empty", Some(Effect::Move(Direction::N))), ("N not empty", None)];
    assert_eq!(rules.collect_vec(), expected.map(|(guard, effect)| (guard.to_owned(), effect)));
    assert!(Diagram::new(&machine, &Subject::All, Options::default())?.to_dot().contains("N empty / move N"));
    Ok(())
}

#[test]
fn errors_have_kinds() {
    let (machine, object) =
        (rhombot::compile("proc main() { take }").unwrap(), Object::load("line:1").unwrap());
    for (error, kind) in [
        (rhombot::compile("proc main() { move }").err(), ErrorKind::Program),
        (rhombot::built_in("none").err(), ErrorKind::UnknownName),
        (Machine::from_toml("version = 1").err(), ErrorKind::Table),
        (Machine::load("Cargo.toml".as_ref()).err(), ErrorKind::Table),
        (Machine::load("missing.toml".as_ref()).err(), ErrorKind::Io),
        (Object::load("missing.stl").err(), ErrorKind::Io),
        (Object::load("ball:x").err(), ErrorKind::Object),
        (Object::from_nodes([Node::new(1, 0, 0)]).err(), ErrorKind::Object),
        (rhombot::run(&machine, &object, Some(Node::new(8, 8, 8))).err(), ErrorKind::Start),
        (
            Diagram::new(&machine, &Subject::Procedure("none".into()), Options::default()).err(),
            ErrorKind::UnknownName,
        ),
    ] {
        assert_eq!(error.as_ref().map(Error::kind), Some(kind), "{error:?}");
    }
}

#[test]
fn errors_in_programs_and_tables_have_a_place() {
    let place = |error: rhombot::Error| error.place().map(|at| (at.file.clone(), at.line, at.column));
    let program = rhombot::compile("# é\nproc main() { move /* }").unwrap_err();
    assert_eq!(place(program), Some((Some("program.agent".into()), 2, 20)));

    let (sandbox, table) = (crate::support::Sandbox::new(), "version = 1\nname = 'é' x\n");
    assert_eq!(place(Machine::from_toml(table).unwrap_err()), Some((None, 2, 12)));
    sandbox.write("m.toml", table);
    let path = sandbox.path("m.toml");
    assert_eq!(place(Machine::load(&path).unwrap_err()), Some((Some(path), 2, 12)));
    assert_eq!(place(rhombot::built_in("none").unwrap_err()), None);
}
