//! Our own requests, from which editors draw verdicts, traces and automata.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};
use statelens_analysis::checks::CheckResult;
use statelens_analysis::runs::SavedRun;
use statelens_analysis::{Automaton, Site, SiteKind, Symbol};
use statelens_checker::model::Origin;
use statelens_checker::{Step, Trace};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use super::convert::View;
use super::session::{Session, refused};
use crate::itf::Itf;
use crate::render::json::merged;

pub(super) fn results(view: View<'_>, _: IgnoredAny) -> Result<Value> {
    let declared = view.document.declared_checks().iter();
    let results = view.knowledge().into_iter().flat_map(|knowledge| &knowledge.results);
    Ok(json!({
        "version": view.open.version,
        "running": view.open.checks.running().map(|run| run.id),
        "outdated": view.open.checks.has_results() && view.knowledge().is_none(),
        "range": view.range(view.document.outline().anchor),
        "checks": Vec::from_iter(declared.map(|check| json!({ "name": check.name, "optional": check.is_optional, "range": view.range(check.ranges[0]) }))),
        "results": Vec::from_iter(results.map(|found| result(view, found))),
    }))
}

fn result(view: View<'_>, result: &CheckResult) -> Value {
    let outline = result.model(view.document).outline();
    json!({
        "property": result.property,
        "check": result.declared,
        "verdict": result.verdict,
        "explanation": result.explanation(outline),
        "location": view.location(result.place(view.document)),
        "counts": result.counts,
        "value": result.value,
        "warnings": Vec::from_iter(result.caveats.iter().map(|caveat| &caveat.message)),
        "notes": Vec::from_iter(result.notes.iter().map(|note| json!({ "steps": note.steps, "message": note.message }))),
        "hasTrace": result.trace.is_some(),
    })
}

pub(super) fn automata(view: View<'_>, _: IgnoredAny) -> Result<Value> {
    let view = view.of(view.document.model());
    let (outline, symbols) = (view.document.outline(), view.document.symbols());
    let process = |automaton: &Automaton| {
        let states = automaton.states.iter().map(|state| {
            json!({
                "name": state.name,
                "location": view.location(symbols[state.symbol].name_range),
                "initial": state.is_initial,
                "committed": state.is_committed,
                "accepting": state.is_accepting,
            })
        });
        json!({ "name": automaton.name, "isProperty": automaton.is_observer, "states": Vec::from_iter(states) })
    };
    let channel_name = |channel: &Symbol| {
        channel.parent.map(|owner| format!("{}.", symbols[owner].name)).unwrap_or_default() + &channel.name
    };
    let transition = |(id, site): (usize, &Site)| {
        let SiteKind::Transition { from, to, message } = site.kind else { return None };
        let message = message.map(|message| json!({ "channel": channel_name(&symbols[message.channel]), "receives": message.is_receive, "buffered": message.is_buffered }));
        Some(json!({
            "id": id,
            "process": site.automaton,
            "from": from,
            "to": to,
            "name": outline.label(site),
            "expansion": site.expansion,
            "text": view.document.text_of(Origin(id as u32)),
            "location": view.location(site.range),
            "message": message,
        }))
    };
    Ok(json!({
        "version": view.open.version,
        "processes": Vec::from_iter(outline.automata.iter().map(process)),
        "transitions": Vec::from_iter(outline.sites.iter().enumerate().filter_map(transition)),
    }))
}

fn trace(view: View<'_>, trace: &Trace) -> Value {
    let automata = &view.document.outline().automata;
    let variables = trace.columns.iter().map(|column| {
        let process = automata.iter().position(|automaton| automaton.control == Some(column.variable));
        json!({ "name": column.to_string(), "stateOf": process })
    });
    let step = |step: &Step| {
        let inner = Vec::from_iter(step.inner.iter().map(|inner| view.document.outline().inner_step(inner)));
        let mut fields = json!({ "moves": step.origins, "changes": step.changes });
        if !inner.is_empty() {
            fields["inner"] = json!(inner);
        }
        crate::render::json::with_timing(fields, step)
    };
    json!({
        "variables": Vec::from_iter(variables),
        "initial": trace.initial,
        "steps": Vec::from_iter(trace.steps.iter().map(step)),
        "loop": trace.cycle_start,
        "endsInFault": trace.ends_in_fault,
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TraceParams {
    text_document: TextDocumentIdentifier,
    property: Option<String>,
}

impl Session {
    /// Gives a trace, and makes it the one that hints and hovers follow.
    pub(super) fn show_trace(&mut self, TraceParams { text_document, property }: TraceParams) -> Result<Value> {
        if let (Some(open), Some(property)) = (self.documents.get_mut(&text_document.uri), &property)
            && let Some(knowledge) = open.checks.knowledge_mut(self.workspace.inputs(open.file))
        {
            knowledge.show(property);
            self.client.refresh();
        }
        let view = self
            .view(&text_document.uri)
            .ok_or_else(|| refused("There is no trace; open the model and run a check"))?;
        let (found, steps) = traced(view, property.as_deref())?;
        let model = view.of(found.model(view.document));
        Ok(merged(merged(result(view, found), automata(model, IgnoredAny)?), trace(model, steps)))
    }
}

pub(super) fn expansion(view: View<'_>, _: IgnoredAny) -> Result<Value> {
    let model = view.document.model();
    let text = statelens_analysis::checks::expand(model, &Default::default());
    text.map(|text| json!({ "text": text }))
        .map_err(|refusal| refused(format!("Cannot expand: {}", refusal.describe(model))))
}

pub(super) fn export_trace(view: View<'_>, params: TraceParams) -> Result<Value> {
    let (found, trace) = traced(view, params.property.as_deref())?;
    let (saved, path) = (SavedRun::of(view.document, found), super::uri::path_of(view.uri));
    let source = path.file_name().unwrap_or_default().to_string_lossy();
    Ok(json!(saved.as_ref().map(|saved| Itf { source: &source, saved, trace })))
}

/// The trace of this property, or else the one that is shown.
fn traced<'a>(view: View<'a>, property: Option<&str>) -> Result<(&'a CheckResult, &'a Trace)> {
    let results = view.knowledge().into_iter().flat_map(|knowledge| &knowledge.results);
    let mut named = results.filter(|found| property.is_none_or(|property| found.property == property));
    named.find_map(|found| Some((found, found.trace.as_ref()?))).ok_or_else(|| {
        refused(match view.knowledge() {
            Some(_) => "That check has no trace; only a violation or a reached state gives one",
            None if view.open.checks.has_results() => "The model changed since the last check; run it again",
            None => "There is no trace yet; run a check first",
        })
    })
}
