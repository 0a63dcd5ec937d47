//! Where finished text goes: the diversions, and the processes that channel macros add.

use std::collections::BTreeMap;

use logos::Logos;

use super::text::Text;
use crate::dve::DveKind;

#[derive(Default)]
pub(super) struct Output {
    /// Diversion 0 is the output itself. A negative one lasts only while it is current.
    diversions: BTreeMap<i32, Text>,
    current: i32,
    pub helper_processes: Text,
}

impl Output {
    pub(super) fn current(&self) -> i32 {
        self.current
    }

    pub(super) fn sink(&mut self) -> &mut Text {
        self.diversions.entry(self.current).or_default()
    }

    pub(super) fn text_of(&self, diversion: i32) -> &str {
        self.diversions.get(&diversion).map_or("", Text::as_str)
    }

    pub(super) fn divert(&mut self, diversion: i32) {
        if self.current < 0 {
            self.diversions.remove(&self.current);
        }
        self.current = diversion;
    }

    /// Moves a diversion into the current one, and tells the weight of what it moved.
    pub(super) fn undivert(&mut self, diversion: i32) -> usize {
        if diversion <= 0 || diversion == self.current {
            return 0;
        }
        let text = self.diversions.remove(&diversion).unwrap_or_default();
        self.sink().append(&text, 0..text.len());
        text.weight()
    }

    pub(super) fn undivert_all(&mut self) -> usize {
        let diversions: Vec<i32> = self.diversions.keys().copied().collect();
        diversions.into_iter().map(|diversion| self.undivert(diversion)).sum()
    }

    pub(super) fn total_length(&self) -> usize {
        self.diversions.range(0..).map(|(_, text)| text.len()).sum::<usize>() + self.helper_processes.len()
    }

    /// Keeps only the first bytes of the output itself.
    pub(super) fn truncate(&mut self, length: usize) {
        self.diversions.retain(|&diversion, _| diversion == 0);
        self.helper_processes = Text::default();
        self.current = 0;
        let main = std::mem::take(self.sink());
        self.sink().append(&main, 0..length.min(main.len()));
    }

    pub(super) fn finish(mut self) -> Text {
        self.divert(0);
        self.undivert_all();
        let main = std::mem::take(self.sink());
        if self.helper_processes.is_empty() {
            return main;
        }
        let keywords = DveKind::lexer(main.as_str()).spanned().filter(|(kind, _)| *kind == Ok(DveKind::System));
        let system = keywords.last().map_or(main.len(), |(_, range)| range.start);
        let mut text = Text::default();
        text.append(&main, 0..system);
        text.append(&self.helper_processes, 0..self.helper_processes.len());
        text.append(&main, system..main.len());
        text
    }
}
