//! Breakpoints on transitions. One stops the run just before its transition fires.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use statelens_analysis::{Document, SiteKind, TextRange};
use statelens_checker::Condition;
use statelens_checker::model::Origin;

use super::connection::Conventions;
use super::cursor::Cursor;
use super::stepping::Debuggee;

struct Breakpoint {
    id: u64,
    path: PathBuf,
    /// From 0.
    line: u32,
    condition: Option<String>,
}

#[derive(Default)]
pub(super) struct Breakpoints {
    wanted: Vec<Breakpoint>,
    made: u64,
    first_line: u32,
    bound: HashMap<Origin, Vec<(u64, Option<Condition>)>>,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

impl Breakpoints {
    /// Replaces those of one file, and gives the state of each new one.
    pub(super) fn set(
        &mut self,
        arguments: &Value,
        conventions: Conventions,
        debuggee: Option<&Debuggee<'_>>,
    ) -> Vec<Value> {
        let path = PathBuf::from(arguments["source"]["path"].as_str().unwrap_or_default());
        self.wanted.retain(|breakpoint| breakpoint.path != path);
        self.first_line = conventions.first_line;
        let kept = self.wanted.len();
        for given in arguments["breakpoints"].as_array().into_iter().flatten() {
            self.made += 1;
            let line = (given["line"].as_u64().unwrap_or_default() as u32).saturating_sub(self.first_line);
            let condition = given["condition"].as_str().filter(|text| !text.trim().is_empty()).map(str::to_owned);
            self.wanted.push(Breakpoint { id: self.made, path: path.clone(), line, condition });
        }
        match debuggee {
            Some(debuggee) => self.bind(debuggee).split_off(kept),
            None => self.wanted[kept..]
                .iter()
                .map(|breakpoint| json!({ "id": breakpoint.id, "verified": false, "reason": "pending" }))
                .collect(),
        }
    }

    /// Finds the transitions of each breakpoint, and gives the state of each.
    pub(super) fn bind(&mut self, debuggee: &Debuggee<'_>) -> Vec<Value> {
        self.bound.clear();
        let state = |breakpoint: &Breakpoint| {
            let (id, line) = (breakpoint.id, breakpoint.line.saturating_add(self.first_line));
            match breakpoint.transitions(debuggee) {
                Err(problem) => json!({ "id": id, "verified": false, "line": line, "message": problem }),
                Ok(transitions) => {
                    transitions
                        .into_iter()
                        .for_each(|(origin, condition)| self.bound.entry(origin).or_default().push((id, condition)));
                    json!({ "id": id, "verified": true, "line": line })
                }
            }
        };
        self.wanted.iter().map(state).collect()
    }

    /// A condition that faults stops the run too, so that it is noticed.
    pub(super) fn hit(&self, cursor: &Cursor<'_>) -> Option<u64> {
        let mut set = cursor.next()?.origins.iter().filter_map(|origin| self.bound.get(origin)).flatten();
        let holds = |condition: &Condition| {
            cursor.simulator.evaluate(condition, cursor.state()) != Ok(statelens_checker::Value::Number(0))
        };
        set.find(|(_, condition)| condition.as_ref().is_none_or(holds)).map(|&(id, _)| id)
    }
}

impl Breakpoint {
    fn transitions(&self, debuggee: &Debuggee<'_>) -> Result<Vec<(Origin, Option<Condition>)>, String> {
        let document = debuggee.runnable.document;
        let mut files = Vec::from_iter(debuggee.outline.sites.iter().map(|site| document.locate(site.range).0));
        files.dedup_by_key(|file| file.loaded_name());
        let file = files.into_iter().chain([document]).find(|&file| is_same_file(&self.path, &debuggee.path_of(file)));
        let file = file.ok_or("This is not the model being debugged")?;
        let is_here = |(other, range): (Document<'_>, TextRange)| {
            other.loaded_name() == file.loaded_name() && range.intersect(file.lines().line_range(self.line)).is_some()
        };
        let sites = (0..).map(Origin).zip(&debuggee.outline.sites);
        let here = sites.filter(|(_, site)| {
            matches!(site.kind, SiteKind::Transition { .. }) && is_here(document.locate(site.range))
        });
        let read = |automaton| {
            self.condition.as_ref().map(|text| debuggee.runnable.expression(text, Some(automaton))).transpose()
        };
        let found: Vec<_> =
            here.map(|(origin, site)| Ok((origin, read(site.automaton)?))).collect::<Result<_, String>>()?;
        if found.is_empty() { Err("There is no transition on this line".to_owned()) } else { Ok(found) }
    }
}
