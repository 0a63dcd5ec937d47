//! The JSON reports. Their fields are a contract: add to them, and never change one.

use serde_json::{Map, Value, json};
use statelens_analysis::checks::CheckResult;
use statelens_analysis::{Diagnostic, TextRange};
use statelens_checker::model::Origin;
use statelens_checker::{Step, Trace};

use super::Named;

pub(crate) fn place(file: Named<'_>, range: TextRange) -> Value {
    let ((line, column), (end_line, end_column)) =
        (file.line_and_column(range.start()), file.line_and_column(range.end()));
    json!({ "file": file.name, "line": line, "column": column, "endLine": end_line, "endColumn": end_column })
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
    json!({
        "property": result.property,
        "verdict": result.verdict,
        "reason": result.reason,
        "states": result.counts.states,
        "transitions": result.counts.transitions,
        "deadlocks": result.counts.deadlocks,
        "faults": result.counts.faults,
        "value": result.value,
        "assertion": result.culprit.map(|origin| site(file, origin)),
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

pub(crate) fn trace(file: Named<'_>, trace: &Trace) -> Value {
    let entry = |column: usize, value: &statelens_checker::Value| (trace.columns[column].to_string(), json!(value));
    let step = |step: &Step| {
        json!({
            "moves": Vec::from_iter(step.origins.iter().map(|&origin| site(file, origin))),
            "changes": Map::from_iter(step.changes.iter().map(|(column, value)| entry(*column, value))),
        })
    };
    json!({
        "initial": Map::from_iter(trace.initial.iter().enumerate().map(|(column, value)| entry(column, value))),
        "loop": trace.cycle_start,
        "steps": Vec::from_iter(trace.steps.iter().map(step)),
    })
}
