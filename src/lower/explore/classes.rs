//! View classes. All tests that divide the views in the same way share one.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::origins::Distinct;
use super::silent::Pause;
use crate::language::program::{Expression, ExpressionKind, RoutineId};
use crate::lower::evaluate::{Evaluated, Evaluator};
use crate::lower::value::ValueId;
use crate::machine::{Case, Class, ClassId, Decision, Pattern};

/// The most patterns in all classes together.
const MAX_PATTERNS: usize = 500_000;

/// A class of this many patterns or fewer reads better written out in the state.
const MAX_UNNAMED_PATTERNS: usize = 4;

pub struct Classes {
    classes: Vec<Class>,
    /// By a decision whose values are case numbers.
    by_division: FxHashMap<Decision, ClassId>,
    by_test: FxHashMap<Decision, ClassId>,
    names: Distinct,
    patterns: usize,
}

impl Classes {
    pub const UNCONDITIONAL: ClassId = ClassId(0);

    pub fn new() -> Self {
        Self {
            classes: vec![Class::unconditional()],
            by_division: FxHashMap::default(),
            by_test: FxHashMap::default(),
            names: Distinct::default(),
            patterns: 0,
        }
    }

    /// The class of a test. Its cases are the test's values, in the order of their first views.
    pub fn of(
        &mut self,
        evaluator: &mut Evaluator,
        routine: RoutineId,
        pause: &mut Pause,
        test: Decision,
    ) -> Evaluated<ClassId> {
        if let Some(&class) = self.by_test.get(&test) {
            return Ok(class);
        }
        let division = division(evaluator, test)?;
        if !self.by_division.contains_key(&division) {
            let patterns = evaluator.decisions.patterns(division, MAX_PATTERNS - self.patterns)?;
            self.patterns += patterns.len();
            let mut cases = vec![
                Case { label: String::new(), patterns: Vec::new() };
                evaluator.decisions.values(test).len()
            ];
            let mut name = None;
            if patterns.len() > MAX_UNNAMED_PATTERNS {
                let (wanted, labelled) = describe(evaluator, routine, pause, test, division)?;
                name = Some(self.names.claim(wanted));
                let mut labels = Distinct::default();
                for (case, value) in cases.iter_mut().zip(evaluator.decisions.values(labelled)) {
                    case.label = labels.claim(evaluator.values.show(evaluator.program, ValueId(value)));
                }
            }
            for (pattern, case) in patterns {
                cases[case as usize].patterns.push(pattern);
            }
            self.by_division.insert(division, ClassId::new(self.classes.len()));
            self.classes.push(Class { name, cases });
        }
        self.by_test.insert(test, self.by_division[&division]);
        Ok(self.by_division[&division])
    }

    pub fn into_vec(self) -> Vec<Class> {
        self.classes
    }
}

impl Class {
    /// The class of a state that does not look.
    fn unconditional() -> Self {
        Self { name: None, cases: vec![Case { label: String::new(), patterns: vec![Pattern::ANY] }] }
    }
}

/// A test with its values replaced by case numbers.
fn division(evaluator: &mut Evaluator, test: Decision) -> Evaluated {
    let cases: FxHashMap<_, _> = evaluator.decisions.values(test).into_iter().zip(0..).collect();
    Ok(evaluator.decisions.select(test, |value| Decision::constant(cases[&value]))?)
}

/// A name for a class, and the decision whose values label its cases: those of the function call
/// that makes the division, if there is one, and otherwise those of the line.
fn describe(
    evaluator: &mut Evaluator,
    routine: RoutineId,
    pause: &mut Pause,
    test: Decision,
    wanted: Decision,
) -> Evaluated<(String, Decision)> {
    let (program, flow) = (evaluator.program, &evaluator.flows[routine.0]);
    let instruction = &flow.instructions[pause.at];
    let mut looking: Vec<&Expression> = instruction.step.operands();
    while let [only] = looking[..]
        && !matches!(only.kind, ExpressionKind::Gather(..))
    {
        looking = only.operands().iter().filter(|operand| operand.reads_view(program)).collect();
        let (ExpressionKind::Call(callee, arguments), []) = (&only.kind, &looking[..]) else { continue };
        let result = evaluator.evaluate(flow, &mut pause.frame, only)?;
        if division(evaluator, result)? == wanted {
            let arguments =
                arguments.iter().map(|argument| evaluator.known(flow, &mut pause.frame, argument));
            let arguments: Vec<_> = arguments.try_collect()?;
            let shown = arguments.iter().map(|&argument| evaluator.values.show(program, argument)).join(", ");
            return Ok((format!("{}({shown})", program.routine(*callee).name), result));
        }
    }
    Ok((
        format!("{} line {}", program.routine(routine).name, program.sources.line_number(instruction.span)),
        test,
    ))
}
