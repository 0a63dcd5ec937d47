//! The JSON reports. Their fields are a contract: add to them, and never change one.

use serde_json::{Map, Value, json};
use statelens_analysis::checks::{Caveat, CheckResult};
use statelens_analysis::{Diagnostic, TextRange};
use statelens_checker::model::Origin;
use statelens_checker::{InnerStep, Step, Trace};

use super::Named;

pub(crate) fn place(file: Named<'_>, range: TextRange) -> Value {
    let (name, file, range) = file.locate(range);
    let ((line, column), (end_line, end_column)) =
        (file.line_and_column(range.start()), file.line_and_column(range.end()));
    json!({ "file": name, "line": line, "column": column, "endLine": end_line, "endColumn": end_column })
}

/// The fields of two objects, in order.
pub(crate) fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

pub(crate) fn diagnostic(file: Named<'_>, diagnostic: &Diagnostic) -> Value {
    let Diagnostic { range, severity, code, message, .. } = diagnostic;
    merged(place(file, *range), json!({ "severity": severity, "code": code, "message": message }))
}

pub(crate) fn result(file: Named<'_>, result: &CheckResult) -> Value {
    let remark =
        |fields: Value, range: Option<TextRange>| merged(fields, range.map_or(json!({}), |range| place(file, range)));
    let caveat = |caveat: &Caveat| {
        let found = caveat.trace.as_ref().map(|found| trace(file, found));
        remark(json!({ "code": caveat.kind.code(), "message": caveat.message, "trace": found }), caveat.range)
    };
    json!({
        "property": result.property,
        "verdict": result.verdict,
        "reason": result.reason,
        "states": result.symbolic_states.filter(|_| result.counts.states == u64::MAX).map_or(json!(result.counts.states), |states| json!(states)),
        "transitions": result.counts.transitions,
        "deadlocks": result.counts.deadlocks,
        "faults": result.counts.faults,
        "value": result.value,
        "assertion": result.culprit.map(|origin| site(file, origin)),
        "engine": if result.symbolic_states.is_some() { "symbolic" } else { "explicit" },
        "reduced": result.is_reduced,
        "estimate": result.estimate,
        "notes": Vec::from_iter(result.notes.iter().map(|note| remark(json!({ "steps": note.steps, "message": note.message }), note.range))),
        "warnings": Vec::from_iter(result.caveats.iter().map(caveat)),
        "trace": result.trace.as_ref().map(|found| trace(file, found)),
    })
}

fn site(file: Named<'_>, origin: Origin) -> Value {
    let outline = file.document.outline();
    let site = outline.site(origin);
    let expansion = site.expansion.as_ref().map_or(json!({}), |calls| json!({ "expansion": calls }));
    let named = merged(
        json!({ "process": outline.process_of(site).name, "name": outline.label(site) }),
        place(file, site.range),
    );
    merged(named, expansion)
}

/// Adds the fields that only the steps of some languages have.
pub(crate) fn with_timing(mut fields: Value, step: &Step) -> Value {
    if let Some(delay) = &step.delay {
        fields["delay"] = json!(delay);
    }
    if let Some(sender) = step.sent_in {
        fields["sentIn"] = json!(sender);
    }
    fields
}

pub(crate) fn trace(file: Named<'_>, trace: &Trace) -> Value {
    let entry = |column: usize, value: &statelens_checker::Value| (trace.columns[column].to_string(), json!(value));
    let moves = |origins: &[Origin]| Vec::from_iter(origins.iter().map(|&origin| site(file, origin)));
    let inner = |inner: &InnerStep| {
        let changes = Map::from_iter(inner.changes.iter().map(|(column, value)| (column.to_string(), json!(value))));
        json!({ "depth": inner.depth, "moves": moves(&inner.origins), "changes": changes })
    };
    let step = |step: &Step| {
        let changes = Map::from_iter(step.changes.iter().map(|(column, value)| entry(*column, value)));
        let mut fields = json!({ "moves": moves(&step.origins), "changes": changes });
        if !step.inner.is_empty() {
            fields["inner"] = step.inner.iter().map(inner).collect();
        }
        with_timing(fields, step)
    };
    json!({
        "initial": Map::from_iter(trace.initial.iter().enumerate().map(|(column, value)| entry(column, value))),
        "loop": trace.cycle_start,
        "steps": Vec::from_iter(trace.steps.iter().map(step)),
    })
}
