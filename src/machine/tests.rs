//! The verifier and the TOML form, on tables written by hand and at random.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::lattice::{Cell, Kind};

const LINKED: &str = r#"
version = 1
name = "linked"
tile_types = 3
states = 4
start = "first"

[class.north]
free = ["N not object"]
wall = ["N object"]

[[table]]
name = "main"

[table.state.first]
call = "probe"
resume = ["yes -> second", "no -> halt"]

[table.state.second]
call = "probe"
resume = ["yes -> first", "no -> stuck"]

[[table]]
name = "sub"
exits = ["yes", "no"]

[table.state.probe]
class = "north"
rules = ["free: -> go", "wall: -> exit no"]

[table.state.go]
rules = ["HERE not tiled: move N -> exit yes", "HERE tiled: place 2 -> exit yes"]
"#;

#[track_caller]
fn edited(edits: &[(&str, &str)]) -> Result<Machine, String> {
    let text = edits.iter().fold(LINKED.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no `{old}`");
        text.replacen(old, new, 1)
    });
    Machine::from_toml(&text).map_err(|error| error.to_string())
}

#[test]
fn a_linked_table_has_a_depth_and_a_flat_size() {
    let machine = edited(&[]).unwrap();
    assert_eq!((machine.call_depth(), machine.flat_states()), (1, 4u32.into()));
}

#[test]
fn each_kind_of_broken_table_is_refused_with_its_place() {
    for (old, new, expected) in [
        ("HERE not tiled:", "HERE object:", "line 31: state `go` has no rule for the view `HERE empty"),
        (
            "HERE not tiled:",
            "HERE not depot:",
            "two rules, `HERE not depot` and `HERE tiled`, for the view `HERE tile,",
        ),
        ("HERE tiled:", "HERE tiled bits 0?:", "no rule for the view `HERE tile type 2,"),
        (
            "N not object",
            "N empty",
            "state `probe` (class `north`) has no rule for the view `HERE empty, N tile,",
        ),
        ("\"free: -> go\", ", "", "line 28: state `probe`: no rule for the case `free`"),
        ("wall: ->", "free: ->", "two rules for the case `free`"),
        ("-> go", "-> goo", "line 29: state `probe`: unknown state `goo`; did you mean `go`?"),
        ("no -> halt", "no -> halt -> go", "nothing follows `halt`"),
        ("no -> halt", "no -> stuck at a wall", "unknown source line `at a wall`; name one that"),
        ("-> go", "-> first", "state `probe` goes to `first` in another table"),
        ("place 2", "place 3", "needs the tile type 3"),
        ("HERE tiled:", "HERE tiled type 9:", "needs the tile type 9"),
        ("move N", "move W", "`W` is no direction"),
        (", \"no -> halt\"", "", "state `first` makes a call that can take the exit `no`"),
        ("no -> halt", "yes -> halt", "resumes an exit twice"),
        ("start = \"first\"", "start = \"go\"", "is the start, so nothing called it"),
        (
            "class = \"north\"\nrules = [\"free: -> go\", \"wall: -> exit no\"]",
            "call = \"first\"\nresume = []",
            "no recursion",
        ),
        ("move N", "", "`first` -> `second` form a cycle without an action on the view `HERE empty,"),
        ("-> go", "-> probe", "line 27: the states `probe` form a cycle"),
        ("version = 1", "version = 5\nnovelty = 1", "line 2: format version 5 is newer"),
        (
            "HERE not tiled:",
            "otherwise:",
            "line 32: state `go`: format version 1 does not have a guard such as",
        ),
        ("HERE tiled:", "HERE tiled type 0..2:", "write `version = 2`"),
        ("states = 4", "task = 'line'", "line 5: format version 1 does not have `task`"),
        ("states = 4", "tile_fields = []", "line 5: format version 1 does not have `tile_fields`"),
        ("HERE not tiled:", "else:", "`else` is no pattern"),
        ("wall: -> exit no", "wall: exit no", "`->` is missing in `wall: exit no`; write `wall: -> exit no`"),
        ("move N -> exit yes", "move N", "write `HERE not tiled: move N -> STATE`"),
        ("no -> halt", "no -> exit no", "this table has no `exits`"),
        ("state.go]", "state.go.1]", "line 31: a dot splits the name of the state `go.1`; quote the name"),
        ("class.north]", "class.north.east]", "as in [class.\"north.east\"]"),
        ("version = 1", "", "no rhombot table"),
        ("states = 4", "colour = 4", "line 5: unknown field `colour`"),
        ("states = 4", "states = 5", "declares 5 states but holds 4"),
        ("tile_types = 3", "tile_types = 0", "line 4: `tile_types` must be from 1 to 65536"),
        ("state.go]", "state.first]", "two tables have a state `first`"),
    ] {
        let message = edited(&[(old, new)]).err().unwrap_or_else(|| panic!("`{new}` was accepted"));
        assert!(message.contains(expected), "no `{expected}` in: {message}");
    }
}

#[test]
fn enormous_words_get_a_short_message() {
    let words = "é, ".repeat(300_000);
    let origin = format!("at = '{words}'\ncall =");
    for edit in [("call =", &*origin), ("move N", &words), ("-> go", &format!("-> {words}"))] {
        assert!(edited(&[edit]).unwrap_err().len() < 1_100);
    }
}

#[test]
fn what_no_view_can_show_is_no_fault() {
    edited(&[("HERE tiled:", "HERE tiled bits 0? | HERE tiled bits 10 | HERE tile type 0:")]).unwrap();
    let back = "HERE not tiled, N object: -> probe\", \"HERE not tiled, N not object:";
    edited(&[("HERE not tiled:", back)]).unwrap();
    let through_exit = "HERE not tiled, N object: -> exit yes\", \"HERE not tiled, N not object:";
    edited(&[("HERE not tiled:", through_exit)]).unwrap();
}

/// Each table calls the next twice, so that the only step passes 2^depth states.
pub fn tower(depth: usize) -> Result<Machine, crate::Error> {
    let floor = |i: usize| {
        let call = format!("call = 'a{}'\nresume = ['done ->", i + 1);
        let last = if i == 0 { "halt" } else { "exit done" };
        format!(
            "[[table]]\nname = 't{i}'\nexits = ['done']\n[table.state.a{i}]\n{call} b{i}']\n[table.state.b{i}]\n{call} {last}']\n"
        )
    };
    Machine::from_toml(&format!(
        "version = 1\nname = 'tower'\ntile_types = 1\nstart = 'a0'\n{}[[table]]\nname = 'top'\nexits = ['done']\n\
         [table.state.a{depth}]\nrules = ['any: -> exit done']",
        (0..depth).map(floor).join("")
    ))
}

#[test]
fn calls_nest_up_to_the_limit_and_their_chains_are_counted_exactly() {
    assert_eq!(tower(MAX_CALL_DEPTH).unwrap().flat_states(), (1u128 << MAX_CALL_DEPTH).into());
    assert!(tower(MAX_CALL_DEPTH + 1).unwrap_err().to_string().contains("more than 64 deep"));
}

#[test]
fn reloading_gives_the_same_machine_and_the_same_bytes() {
    let mut rng = Rng::with_seed(1);
    for round in 0..20 {
        let machine = random::machine(&mut rng, round % 2 == 0);
        let text = machine.to_toml();
        let reloaded = Machine::parse(&text).unwrap();
        assert_eq!(*reloaded, *machine);
        assert_eq!(reloaded.to_toml(), text);
    }
}

#[test]
fn a_file_that_was_cut_short_is_refused_wherever_the_cut_is() {
    let text = edited(&[]).unwrap().to_toml();
    for end in 0..text.trim_end().len() {
        assert!(Machine::from_toml(&text[..end]).is_err(), "{}", &text[..end]);
    }
}

/// Follows a view from a state within its table: `None` if it spins, else the exit, if any.
fn follow(automaton: &Automaton, mut state: StateId, view: &crate::lattice::View) -> Option<Option<ExitId>> {
    for _ in 0..=automaton.states.len() {
        let next = match &automaton[state].body {
            Body::Rules { class, rules } => {
                let holds = |case: &Case| {
                    case.guard.patterns().iter().any(|pattern| pattern.holds(view, &automaton.tile_names))
                };
                let rule = rules[automaton[*class].cases.iter().position(holds).unwrap()];
                rule.effect.is_none().then_some(rule.next)
            }
            Body::Call { entry, resume } => {
                follow(automaton, *entry, view)?.map(|exit| resume[exit.0 as usize].1)
            }
        };
        match next {
            Some(Target::State(next)) => state = next,
            Some(Target::Exit(exit)) => return Some(Some(exit)),
            _ => return Some(None),
        }
    }
    None
}

#[test]
fn cycles_without_an_action_are_judged_as_following_views_judges_them() {
    let mut rng = Rng::with_seed(2);
    let (mut accepted, mut refused) = (0, 0);
    for round in 0..400 {
        let automaton = random::automaton(&mut rng, round % 2 == 0);
        match Machine::verify(automaton.clone()) {
            Ok(machine) => {
                accepted += 1;
                for _ in 0..50 {
                    let cell =
                        |()| Cell::new(Kind::ALL[rng.usize(..4)], rng.u32(..machine.tile_types) as u16);
                    let view = [(); _].map(cell);
                    assert!(machine.state_ids().all(|state| follow(&machine, state, &view).is_some()));
                }
            }
            Err(Fault { cycle: Some((states, view)), .. }) => {
                let view = automaton.tile_names.parse_view(&view).unwrap();
                refused += 1;
                assert!(states.iter().all(|&state| follow(&automaton, state, &view).is_none()));
            }
            Err(fault) => panic!("{fault}"),
        }
    }
    assert!(accepted > 20 && refused > 20, "{accepted} accepted, {refused} refused");
}

#[test]
fn guards_with_sets_are_judged_as_trying_every_cell_judges_them() {
    let mut rng = Rng::with_seed(3);
    let kinds = ["tiled", "tile", "depot", "empty or tiled", "not tiled", "not object or tile"];
    let tests =
        ["a=x", "a!=y nor z", "b=1 a=y..z", "type 1 or 3..4", "type not 2", "bits 1?", "bits 1?? b=1"];
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..300 {
        let tile_types = rng.u16(5..10);
        let guards =
            [(); 2].map(|()| format!("N {} {}", rng.choice(kinds).unwrap(), rng.choice(tests).unwrap()));
        let header = format!(
            "version = 2\nname = 'm'\ntile_types = {tile_types}\nstart = 's'\n\
             tile_fields = [{{ name = 'a', values = ['x', 'y', 'z'] }}, {{ name = 'b', values = ['0', '1'] }}]\n\
             [[table]]\nname = 'main'\n[table.state.s]\n"
        );
        let with_rules = |rules: &[String]| {
            let rules = rules.iter().map(|guard| format!("'{guard}: halt', ")).join("");
            Machine::parse(&format!("{header}rules = [{rules}'otherwise: stuck']"))
        };
        let names = with_rules(&[]).unwrap().tile_names.clone();
        let patterns =
            guards.each_ref().map(|guard| names.parse_guard(&[guard]).unwrap().patterns()[0].clone());
        let views = Kind::ALL
            .into_iter()
            .cartesian_product(0..tile_types)
            .map(|(kind, held)| [Cell::new(kind, held); _]);
        let holding =
            |view: &_| patterns.iter().positions(|pattern| pattern.holds(view, &names)).collect_vec();
        let Ok(machine) = with_rules(&guards) else {
            refused += 1;
            assert!(views.clone().any(|view| holding(&view).len() == 2), "{guards:?}");
            continue;
        };
        accepted += 1;
        for view in views {
            assert_eq!(
                machine.case(ClassId(0), &view),
                holding(&view).into_iter().at_most_one().unwrap().unwrap_or(2)
            );
        }
        assert_eq!(*Machine::parse(&machine.to_toml()).unwrap(), *machine);
    }
    assert!(accepted > 20 && refused > 20, "{accepted} accepted, {refused} refused");
}
