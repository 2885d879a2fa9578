//! Uses the public items of the release in the ways that a later change could break: it matches
//! every exhaustive enum without a wildcard, and builds every exhaustive struct.

use rhombot::diagram::{Diagram, Options, Subject};
use rhombot::table::{
    Automaton, BitPattern, Body, CellBitPattern, ClassId, Effect, ExitId, LineId, Rule, StateId, TableId,
    Target, Task,
};
use rhombot::{
    Action, Cell, Conclusion, Direction, Engine, Error, ErrorKind, HeapSize, Machine, Node, Object, Run,
    RunOptions, View,
};

#[test]
fn the_released_rust_items_keep_working() -> Result<(), Error> {
    let machine = Machine::from_toml(include_str!("marker.toml"))?;
    let automaton: &Automaton = &machine;
    assert_eq!((automaton.task, automaton.task.name()), (Task::Halt, "halt"));
    assert_eq!((&*machine[TableId(0)].name, &*machine[LineId::new(0)].file), ("main", "marker.agent"));

    let mut view = View::default();
    view[0] = Cell::Tile(27);
    let mut actions = Vec::new();
    for state in machine.state_ids() {
        match &machine[state].body {
            Body::Call { entry, resume } => {
                assert_eq!(machine[state].body.resumed(ExitId(0)), Some(resume[0].1));
                assert_eq!(machine.state_named(&machine[*entry].name), Some(StateId(entry.0)));
            }
            Body::Rules { class: ClassId(class), rules } => {
                let holds = |&BitPattern(cells): &BitPattern| {
                    let copies = cells.map(|CellBitPattern { kinds, mask, value }| CellBitPattern {
                        kinds,
                        mask,
                        value,
                    });
                    BitPattern(copies).matches(&view)
                };
                let cases = &machine.classes[*class as usize].cases;
                let case = cases.iter().position(|case| case.patterns.iter().any(holds)).unwrap();
                let Rule { effect, next } = rules[case];
                assert_eq!(machine.rule(state, &view), Some(Rule { effect, next }));
                assert_eq!(machine.transitions(state)[case].0, machine.guard_in_words(ClassId(*class), case));
                match next {
                    Target::State(_) => assert!(next.state().is_some()),
                    Target::Exit(_) | Target::Halt | Target::Stuck(_) => assert!(next.state().is_none()),
                }
                actions.extend(effect.map(|effect| machine.action(effect, &view)));
            }
        }
    }
    assert!(actions.contains(&machine.action(Effect::Retype { set: 27, clear: u16::MAX }, &view)));
    assert_eq!(machine.action(Effect::RetypeFields { fields: 2, to: 13 }, &view), Action::Retype(40));

    let heap = Object::from_nodes([Node::new(0, 0, 0), Node { x: 1, y: 1, z: 0 }])?;
    let options = RunOptions::default().start(heap.nodes()[1]).max_steps(100).engine(Engine::Plain);
    let mut run = Run::new(&machine, &heap, options)?;
    assert_eq!(
        (run.target(), run.calls(), run.is_carrying()),
        (Target::State(machine.start), &[][..], false)
    );
    while let Some(action) = run.step() {
        match (action, run.cell(run.agent())) {
            (Action::Place(new) | Action::Retype(new), Cell::Tile(held) | Cell::Depot(held)) => {
                assert_eq!(new, held)
            }
            (Action::Place(_) | Action::Retype(_), Cell::Empty | Cell::Object) => panic!("there is no tile"),
            (Action::Move(way), _) => {
                assert_eq!(Direction::along(way.vector()), Direction::named(way.name()))
            }
            (Action::Take | Action::Halt, cell) => assert_eq!(cell, run.view()[0]),
        }
    }
    let report = run.finish();
    assert!(matches!(report.heap_at_start, Some(HeapSize { tiles: 2, diameter: Some(1), .. })));
    assert_eq!((report.conclusion, report.carrying), (Conclusion::Halted, false));
    assert_eq!((report.steps, report.tiles), (run.steps(), run.tiles()));

    let mut options = Options::default();
    (options.caption, options.counts, options.fold, options.sideways) = (false, false, false, true);
    for subject in [Subject::Overview, Subject::Calls, Subject::All, Subject::Procedure("mark".into())] {
        assert!(Diagram::new(&machine, &subject, options)?.to_dot().contains("digraph"));
    }
    assert_eq!(Machine::from_toml("").unwrap_err().kind(), ErrorKind::Table);
    Ok(())
}
