//! View classes. All tests that divide the views in the same way share one, which the first of them names.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::advance::Pause;
use super::class_name::class_name;
use crate::language::program::{Expression, ExpressionKind, Operator, RoutineId};
use crate::lower::draft::in_order_of_first_views;
use crate::lower::evaluate::{Evaluated, Evaluator, Frame};
use crate::lower::flow::Flow;
use crate::lower::value::ValueId;
use crate::machine::{Case, Class, ClassId, Decision, Guard};

pub struct Classes {
    pub classes: Vec<Class>,
    /// For each class, the decision whose values are its case numbers.
    pub divisions: indexmap::IndexSet<Decision>,
    by_test: FxHashMap<Decision, ClassId>,
}

impl Classes {
    /// The class of a state that does not look.
    pub const UNCONDITIONAL: ClassId = ClassId(0);

    pub fn new() -> Self {
        Self {
            classes: vec![Class { name: None, cases: vec![Case::new(String::new(), Guard::Otherwise)] }],
            divisions: [Decision::constant(0)].into(),
            by_test: FxHashMap::default(),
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
        let (division, _) = in_order_of_first_views(&mut evaluator.decisions, test)?;
        let (class, is_new) = self.divisions.insert_full(division);
        if is_new {
            let flow = &evaluator.flows[routine.0];
            let whole = flow.instructions[pause.at].operation.operands()[0];
            let (expression, values) =
                innermost(evaluator, flow, &mut pause.frame, whole, division)?.unwrap_or((whole, test));
            let name = class_name(evaluator, flow, &mut pause.frame, expression)?;
            let label = |value| evaluator.values.show_briefly(evaluator.program, ValueId(value));
            let labels = evaluator.decisions.values(values).into_iter().map(label);
            // The guards are written once the minimiser has settled the cases.
            let cases = labels.map(|label| Case::new(label, Guard::Otherwise)).collect();
            self.classes.push(Class { name: Some(name), cases });
        }
        Ok(*self.by_test.entry(test).or_insert(ClassId::new(class)))
    }
}

/// The part of an expression that makes the same division all by itself, such as `f(d)` in
/// `not f(d)`, with its values.
fn innermost<'e>(
    evaluator: &mut Evaluator,
    flow: &Flow,
    frame: &mut Frame,
    expression: &'e Expression,
    division: Decision,
) -> Evaluated<Option<(&'e Expression, Decision)>> {
    let looking = expression.operands().iter().filter(|operand| operand.reads_view(evaluator.program));
    // The parts of a gathering have no value without its variable, and `tile(d) == Path` says more than `tile(d)`.
    let Some(part) = looking.exactly_one().ok().filter(|_| {
        !matches!(
            expression.kind,
            ExpressionKind::Gather(..) | ExpressionKind::Apply(Operator::Equal | Operator::NotEqual, _)
        )
    }) else {
        return Ok(None);
    };
    let values = evaluator.evaluate(flow, frame, part)?;
    // The counts are compared first because they are cached. Renumbering visits every value, and would do
    // so again for each test that uses these values.
    if evaluator.values_of(values).len() != evaluator.values_of(division).len()
        || in_order_of_first_views(&mut evaluator.decisions, values)?.0 != division
    {
        return Ok(None);
    }
    Ok(innermost(evaluator, flow, frame, part, division)?.or(Some((part, values))))
}
