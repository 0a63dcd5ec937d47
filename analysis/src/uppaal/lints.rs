//! Warnings that need the whole model.

use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextRange;

use super::findings::doubtful_names;
use super::model::Model;
use super::tree::Parse;
use crate::diagnostic::Diagnostic;
use crate::edits::removal;
use crate::symbols::{Access, Symbol, SymbolKind, SymbolTable};

/// `table` has every use, those in queries and `@check` comments too.
pub(super) fn unused_names(text: &str, parse: &Parse, table: &SymbolTable) -> Vec<Diagnostic> {
    // The instances of a template share their declarations.
    let uses = table.references().iter().filter(|reference| reference.access != Access::Declare);
    let mut known = FxHashSet::from_iter(uses.map(|reference| table[reference.symbol].name_range));
    let mut declarations: FxHashMap<TextRange, Vec<&Symbol>> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for (_, symbol) in table.iter().filter(|(_, symbol)| seen.insert(symbol.name_range)) {
        declarations.entry(symbol.declaration).or_default().push(symbol);
    }
    let (doubtful, mut warnings) = (doubtful_names(parse), Vec::new());
    for siblings in declarations.values() {
        for (position, symbol) in siblings.iter().enumerate() {
            let Some(noun) = removable(symbol) else { continue };
            if doubtful.contains(symbol.name.as_str()) || !known.insert(symbol.name_range) {
                continue;
            }
            let neighbours =
                [position.checked_sub(1).map(|before| siblings[before]), siblings.get(position + 1).copied()];
            let advice = if symbol.kind == SymbolKind::Module { "list it in the `system` line" } else { "remove it" };
            let message = format!("the {noun} `{}` is never used; {advice}", symbol.name);
            let warning = Diagnostic::warning("unused", symbol.name_range, message).unnecessary();
            // The value of a local may come from a call that does something.
            let has_call = symbol.is_bound && text[symbol.range].contains(['(', '+', '-']);
            warnings.push(if symbol.kind == SymbolKind::Module || has_call {
                warning
            } else {
                warning.with_fix(format!("Remove `{}`", symbol.name), [(removal(text, symbol, neighbours), "")])
            });
        }
    }
    warnings
}

/// What to call a symbol that is worth a warning when nothing uses it.
fn removable(symbol: &Symbol) -> Option<&'static str> {
    match symbol.kind {
        _ if symbol.name.is_empty() => None,
        SymbolKind::Module => Some("process"),
        SymbolKind::Function => Some("function"),
        SymbolKind::Field | SymbolKind::State | SymbolKind::Process => None,
        // A parameter, or what a selection or a quantifier binds.
        _ if symbol.declaration == symbol.range => None,
        // Such a clock is there for the queries, which may be in another file.
        _ if symbol.parent.is_none() && symbol.signature.starts_with("clock ") => None,
        kind => Some(kind.noun()),
    }
}

pub(super) fn one_ended_channels(model: &Model) -> Vec<Diagnostic> {
    if model.is_incomplete || !model.is_sound || model.ends.contains_key(&None) {
        return Vec::new();
    }
    let warn = |(channel, ends): (&Option<crate::SymbolId>, &super::model::Ends)| {
        let symbol = &model.findings.symbols[(*channel)?.index()];
        let name = &symbol.name;
        let problem = match (&ends.senders[..], &ends.receivers[..]) {
            ([], _) => format!("nothing sends on `{name}`, so receiving from it blocks; add a `{name}!`"),
            _ if ends.is_broadcast => return None,
            (_, []) => format!("nothing receives from `{name}`, so sending on it blocks; add a `{name}?`"),
            (&[sender], &[receiver]) if sender == receiver => {
                let process = &model.world.instances[sender].name;
                format!("only `{process}` uses `{name}`, and a process cannot meet itself; move one end")
            }
            _ => return None,
        };
        Some(Diagnostic::warning("one-ended-channel", symbol.name_range, problem))
    };
    model.ends.iter().filter_map(warn).collect()
}
