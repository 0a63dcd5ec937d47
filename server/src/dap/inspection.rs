//! The requests that look at the present state. A process is a thread with one frame, and both
//! have the process's index plus 1 as their id.

use serde_json::{Value, json};
use statelens_analysis::{ColumnUnit, SymbolKind, TextSize};

use super::connection::Conventions;
use super::stepping::Debuggee;
use crate::render::variables::{Shown, Variable, variables};

const MOST_TARGETS: usize = 200;

/// What a `variablesReference` stands for.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    Globals,
    Channels,
    Processes,
    Changes,
    Locals(usize),
    /// The cells of the variable at this position.
    Cells(usize),
}

impl Group {
    fn reference(self) -> usize {
        match self {
            Group::Globals => 1,
            Group::Channels => 2,
            Group::Processes => 3,
            Group::Changes => 4,
            Group::Locals(process) => 5 + 2 * process,
            Group::Cells(position) => 6 + 2 * position,
        }
    }

    fn from_reference(reference: usize) -> Self {
        match reference {
            ..=1 => Group::Globals,
            2 => Group::Channels,
            3 => Group::Processes,
            4 => Group::Changes,
            _ if reference % 2 == 1 => Group::Locals((reference - 5) / 2),
            _ => Group::Cells((reference - 6) / 2),
        }
    }
}

fn leaf(name: impl ToString, value: impl ToString) -> Value {
    json!({ "name": name.to_string(), "value": value.to_string(), "variablesReference": 0 })
}

impl Debuggee<'_> {
    pub(super) fn inspect(&self, command: &str, arguments: &Value, conventions: Conventions) -> Result<Value, String> {
        let number = |name: &str| arguments[name].as_u64().unwrap_or_default() as usize;
        let process = |name| number(name).checked_sub(1).filter(|&process| process < self.outline.automata.len());
        let known = |name| process(name).ok_or("There is no such process");
        Ok(match command {
            "threads" => {
                json!({ "threads": Vec::from_iter((1..).zip(&self.outline.automata).map(|(id, process)| json!({ "id": id, "name": process.name }))) })
            }
            "stackTrace" if number("startFrame") > 0 => json!({ "stackFrames": [], "totalFrames": 1 }),
            "stackTrace" => json!({ "stackFrames": [self.frame(known("threadId")?, conventions)], "totalFrames": 1 }),
            "scopes" => json!({ "scopes": self.scopes(known("frameId")?) }),
            "variables" => json!({ "variables": self.members(Group::from_reference(number("variablesReference"))) }),
            "evaluate" => {
                self.evaluate(arguments["expression"].as_str().unwrap_or_default().trim(), process("frameId"))?
            }
            "stepInTargets" => json!({ "targets": self.targets() }),
            "source" => json!({ "content": self.runnable.document.text() }),
            _ => return Err(format!("`{command}` is not supported")),
        })
    }

    /// The name of the state that a process is in.
    fn state_of(&self, process: usize) -> String {
        let (simulator, control) = (&self.cursor.simulator, self.outline.automata[process].control);
        let mut cells = simulator.columns().iter().zip(simulator.values(self.cursor.state()));
        cells
            .find(|(column, value)| Some(column.variable) == control && *value != statelens_checker::Value::Empty)
            .map_or(if control.is_some() { "not running" } else { "running" }.to_owned(), |(_, value)| {
                value.to_string()
            })
    }

    /// At its transition in the coming step, or else at its state.
    fn frame(&self, process: usize, conventions: Conventions) -> Value {
        let (document, automaton, state) =
            (self.runnable.document, &self.outline.automata[process], self.state_of(process));
        let (name, range) = match self
            .focus()
            .into_iter()
            .map(|origin| self.outline.site(origin))
            .find(|site| site.automaton == process)
        {
            Some(site) => (self.outline.full_label(site), site.range),
            None => {
                let symbol = automaton
                    .states
                    .iter()
                    .find(|known| known.name == state)
                    .map_or(automaton.symbol, |state| state.symbol);
                (format!("{}: {state}", automaton.name), document.symbols()[symbol].name_range)
            }
        };
        let (document, range) = document.locate(range);
        let place = |offset: TextSize| {
            let position = document.lines().position(offset, ColumnUnit::Utf16);
            (position.line + conventions.first_line, position.column + conventions.first_column)
        };
        let ((line, column), (end_line, end_column), path) =
            (place(range.start()), place(range.end()), &self.path_of(document));
        let progress = self.cursor.length().map(|length| format!(" of {length}")).unwrap_or_default();
        json!({
            "id": process + 1,
            "name": format!("{name} (after step {}{progress})", self.cursor.taken()),
            "source": { "name": path.file_name().map(|name| name.to_string_lossy()), "path": path.to_string_lossy() },
            "line": line, "column": column, "endLine": end_line, "endColumn": end_column,
        })
    }

    fn scopes(&self, process: usize) -> Vec<Value> {
        let own = self.outline.automata[process].name.as_str();
        let groups = [
            (own, Group::Locals(process)),
            ("Globals", Group::Globals),
            ("Channels", Group::Channels),
            ("Processes", Group::Processes),
            ("Changed by the last step", Group::Changes),
        ];
        let filled =
            groups.into_iter().filter(|&(_, group)| group == Group::Changes || !self.members(group).is_empty());
        filled
            .map(|(name, group)| json!({ "name": name, "variablesReference": group.reference(), "expensive": false }))
            .collect()
    }

    /// Where a variable is listed, and its name there.
    fn home<'v>(&self, variable: &Variable<'v>) -> (Group, &'v str) {
        let (owner, name) = variable.name.split_once('.').unwrap_or((variable.name, "state"));
        let is_channel = || {
            self.runnable
                .document
                .symbols()
                .iter()
                .any(|(_, symbol)| symbol.kind == SymbolKind::Channel && symbol.name == variable.name)
        };
        match self.outline.automata.iter().position(|automaton| automaton.name == owner) {
            Some(process) => (Group::Locals(process), name),
            None if matches!(variable.shown, Shown::List(_)) && is_channel() || variable.name.starts_with('~') => {
                (Group::Channels, variable.name)
            }
            None => (Group::Globals, variable.name),
        }
    }

    fn entry(position: usize, name: &str, variable: &Variable<'_>) -> Value {
        let has_cells = matches!(variable.shown, Shown::List([_, ..]));
        let reference = if has_cells { Group::Cells(position).reference() } else { 0 };
        json!({ "name": name, "value": variable.shown.to_string(), "variablesReference": reference, "evaluateName": variable.name })
    }

    fn members(&self, group: Group) -> Vec<Value> {
        let simulator = &self.cursor.simulator;
        let values = simulator.values(self.cursor.state());
        let mut all = variables(simulator.columns(), &values);
        let position = if let Group::Cells(position) = group { position } else { 0 };
        let names = simulator.columns().chunk_by(|a, b| a.variable == b.variable).nth(position).unwrap_or_default();
        match group {
            Group::Cells(position) => match all.nth(position).map(|variable| variable.shown) {
                Some(Shown::List(cells)) => cells.iter().zip(names).map(|(cell, name)| leaf(name, cell)).collect(),
                _ => Vec::new(),
            },
            Group::Processes => {
                let entry = |(process, automaton): (usize, &statelens_analysis::Automaton)| json!({ "name": automaton.name, "value": self.state_of(process), "variablesReference": Group::Locals(process).reference() });
                self.outline.automata.iter().enumerate().map(entry).collect()
            }
            Group::Changes => {
                let before = simulator.values(self.cursor.state_after(self.cursor.taken().saturating_sub(1)));
                let changed =
                    simulator.columns().iter().zip(before.iter().zip(&values)).filter(|(_, (old, new))| old != new);
                changed.map(|(column, (old, new))| leaf(column, format!("{old} → {new}"))).collect()
            }
            Group::Globals | Group::Channels | Group::Locals(_) => {
                let housed = all.enumerate().map(|(position, variable)| (position, self.home(&variable), variable));
                housed
                    .filter(|(_, (home, _), _)| *home == group)
                    .map(|(position, (_, name), variable)| Self::entry(position, name, &variable))
                    .collect()
            }
        }
    }

    fn evaluate(&self, text: &str, process: Option<usize>) -> Result<Value, String> {
        let simulator = &self.cursor.simulator;
        // A whole array, buffer or process is no expression, but people ask for it by name.
        let values = simulator.values(self.cursor.state());
        let local = process.map(|process| format!("{}.{text}", self.outline.automata[process].name));
        let named = |name: &str| {
            variables(simulator.columns(), &values).enumerate().find(|(_, variable)| variable.name == name)
        };
        let entry = match local.and_then(|local| named(&local)).or_else(|| named(&text.replace("->", "."))) {
            Some((position, variable)) => Self::entry(position, text, &variable),
            None => leaf(text, simulator.evaluate(&self.runnable.expression(text, process)?, self.cursor.state())?),
        };
        Ok(json!({ "result": entry["value"], "variablesReference": entry["variablesReference"] }))
    }

    fn targets(&self) -> Vec<Value> {
        let target = |(id, step): (usize, statelens_checker::Successor)| {
            let line = step.origins.first().map(|&origin| {
                format!(" (line {})", self.runnable.document.line_number(self.outline.site(origin).range))
            });
            json!({ "id": id, "label": self.describe(&step) + &line.unwrap_or_default() })
        };
        (1..=MOST_TARGETS).zip(self.cursor.enabled()).map(target).collect()
    }
}
