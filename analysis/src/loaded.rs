//! Places in the files that a model loads.
//!
//! The texts of [`Inputs::files`](crate::Inputs::files) take the offsets after the model's own, in
//! the order of their names. So one range says both the file and the place, and symbols and sites
//! need nothing more.

use std::sync::Arc;

use text_size::{TextRange, TextSize};

use crate::database::Document;
use crate::diagnostic::TextEdit;
use crate::inputs::Inputs;

impl Inputs {
    /// Each readable file with its offsets, as far as those have room.
    fn spans(&self) -> impl Iterator<Item = (&String, &Arc<str>, TextRange)> {
        let texts = self.files.iter().filter_map(|(name, text)| Some((name, text.as_ref().ok()?)));
        texts.scan(self.text.len(), |end, (name, text)| {
            let start = *end + 1;
            *end = start + text.len();
            Some((name, text, TextRange::new(start.try_into().ok()?, (*end).try_into().ok()?)))
        })
    }

    /// The edits must be in order and apart.
    pub(crate) fn edited(&self, edits: &[TextEdit]) -> Self {
        let apply = |text: &str, span: TextRange| -> Arc<str> {
            let inside = edits.iter().filter(|edit| span.contains_range(edit.range));
            let shifted = inside.map(|edit| TextEdit { range: edit.range - span.start(), text: edit.text.clone() });
            TextEdit::apply(text, &Vec::from_iter(shifted)).into()
        };
        let mut edited = Self { text: apply(&self.text, TextRange::up_to(TextSize::of(&*self.text))), ..self.clone() };
        edited.files.extend(self.spans().map(|(name, text, span)| (name.clone(), Ok(apply(text, span)))));
        edited
    }
}

impl<'db> Document<'db> {
    pub fn holds(self, range: TextRange) -> bool {
        usize::from(range.end()) <= self.text().len()
    }

    /// The file that a range is in, and the range in that file.
    pub fn locate(self, range: TextRange) -> (Self, TextRange) {
        let found = (!self.holds(range)).then(|| self.inputs().spans().find(|(.., span)| span.contains_range(range)));
        found.flatten().map_or((self, range), |(name, _, span)| (self.loaded(name), range - span.start()))
    }

    pub fn excerpt(self, range: TextRange) -> &'db str {
        let (file, range) = self.locate(range);
        &file.text()[range]
    }

    /// The line that a range starts on, in its own file, counted from 1.
    pub fn line_number(self, range: TextRange) -> u32 {
        let (file, range) = self.locate(range);
        file.lines().line_of(range.start()) + 1
    }

    /// As `line 3`, or `line 3 of lib.ccs`.
    pub(crate) fn line_name(self, range: TextRange) -> String {
        let file = self.locate(range).0.loaded_name().map(|name| format!(" of {name}"));
        format!("line {}{}", self.line_number(range), file.unwrap_or_default())
    }

    /// The offset that the text of this file starts at.
    pub(crate) fn start_of(self, name: &str) -> Option<TextSize> {
        self.inputs().spans().find(|&(known, ..)| known == name).map(|(.., span)| span.start())
    }
}
