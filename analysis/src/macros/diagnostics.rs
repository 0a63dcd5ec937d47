//! Diagnostics of the expansion, on the text that the user wrote, and each only once.

use statelens_syntax::macros::MacroError;

use super::{MOST_CALLS, Mapping};
use crate::diagnostic::{Diagnostic, Fix, Severity, counted};

impl Mapping<'_> {
    pub(super) fn diagnostics(self) -> Vec<Diagnostic> {
        let error = |error: &MacroError| Diagnostic::error(error.code, error.range, &error.message);
        let printed = self
            .expansion
            .printed
            .iter()
            .map(|(range, text)| Diagnostic::new(Severity::Information, "macro-message", *range, text.trim()));
        let mut all: Vec<Diagnostic> = self.expansion.errors.iter().map(error).chain(printed).collect();
        // A macro that failed left a hole, and errors around it would only be its echoes.
        if self.expansion.errors.is_empty() {
            all.extend(self.mapped(self.plain.frontend().diagnostics(self.plain)));
        }
        all
    }

    pub(super) fn mapped(self, diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let mut placed =
            Vec::from_iter(diagnostics.into_iter().map(|diagnostic| (self.source(diagnostic.range), diagnostic)));
        placed.sort_by_key(|(range, diagnostic)| (range.start(), range.end(), diagnostic.code));
        let copies = placed.chunk_by(|a, b| (a.0, a.1.code) == (b.0, b.1.code));
        copies.filter_map(|copies| self.once(&copies[0].1, copies.len())).collect()
    }

    /// `count` copies of the text have this diagnostic.
    fn once(self, first: &Diagnostic, count: usize) -> Option<Diagnostic> {
        let map = &self.expansion.map;
        let place = map.source(first.range);
        // Text that is idle in one expansion, or for one value of a parameter, is not idle text.
        let is_advice_to_remove = first.is_unnecessary || first.code == "constant-guard";
        if is_advice_to_remove && (!place.verbatim || count < map.expanded_offsets(place.range.start()).len()) {
            return None;
        }
        let more =
            if count > 1 { format!(" and {}", counted(count as u64 - 1, "more expansion")) } else { String::new() };
        let calls = || map.calls(first.range, MOST_CALLS).into_iter();
        let named = calls().next().map(|call| format!(" (in `{}`{more})", call.label)).unwrap_or_default();
        let related = first.related.iter().map(|(range, note)| (self.source(*range), note.clone()));
        let mut related = Vec::from_iter(related.filter(|(range, _)| *range != place.range));
        related.sort_by_key(|(range, _)| range.start());
        related.dedup();
        related.extend(
            calls()
                .filter(|call| call.range != place.range)
                .map(|call| (call.range, format!("expanded here, as {}", call.label))),
        );
        let fixes = first.fixes.iter().filter_map(|fix| self.mapped_fix(fix, first)).collect();
        Some(Diagnostic {
            range: place.range,
            message: format!("{}{named}", first.message),
            related,
            fixes,
            ..first.clone()
        })
    }

    /// Only a fix that edits what the user wrote, and adds nothing to a body that it was not in.
    fn mapped_fix(self, fix: &Fix, diagnostic: &Diagnostic) -> Option<Fix> {
        let (map, mut fix) = (&self.expansion.map, fix.clone());
        let around = |range| map.calls(range, 1).first().map(|call| call.range);
        let is_global = fix.title.contains("global") || fix.title.contains("channel");
        for edit in &mut fix.edits {
            let place = map.source(edit.range);
            let stays = around(edit.range).is_none() || !is_global && around(edit.range) == around(diagnostic.range);
            edit.range = Some(place.range).filter(|_| place.verbatim && stays)?;
        }
        Some(fix)
    }
}
