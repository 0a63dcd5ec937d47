//! The text that is still to be read: the file, with the results of calls stacked on top of it.

use super::builtins::Loop;
use super::contexts::Span;
use super::text::Text;

enum Source {
    Text {
        text: Text,
        position: usize,
    },
    /// No token reaches across a loop, since its next round changes a definition.
    Loop(Box<Loop>),
}

struct Frame {
    source: Source,
    /// Counts the frames pushed before it, so the file has 0.
    serial: usize,
}

impl Frame {
    fn rest(&self) -> Option<&str> {
        match &self.source {
            Source::Text { text, position } => Some(&text.as_str()[*position..]),
            Source::Loop(_) => None,
        }
    }
}

/// A frame is dropped as soon as it is read, so none is empty.
#[derive(Default)]
pub(super) struct Input {
    frames: Vec<Frame>,
    pushed: usize,
}

impl Input {
    pub(super) fn push(&mut self, text: Text) {
        if !text.is_empty() {
            self.push_source(Source::Text { text, position: 0 });
        }
    }

    pub(super) fn push_loop(&mut self, rounds: Box<Loop>) {
        self.push_source(Source::Loop(rounds));
    }

    fn push_source(&mut self, source: Source) {
        self.frames.push(Frame { source, serial: self.pushed });
        self.pushed += 1;
    }

    pub(super) fn pop_loop(&mut self) -> Option<Box<Loop>> {
        match self.frames.pop_if(|frame| frame.rest().is_none())?.source {
            Source::Loop(rounds) => Some(rounds),
            Source::Text { .. } => None,
        }
    }

    /// The serial number of the top frame, or `None` at the end of the input.
    pub(super) fn serial(&self) -> Option<usize> {
        self.frames.last().map(|frame| frame.serial)
    }

    pub(super) fn next_serial(&self) -> usize {
        self.pushed
    }

    /// The unread text of the top frame.
    pub(super) fn rest(&self) -> &str {
        self.frames.last().and_then(Frame::rest).unwrap_or_default()
    }

    /// The unread text of each frame, down to the first loop.
    pub(super) fn parts(&self) -> impl Iterator<Item = &str> {
        self.frames.iter().rev().map_while(Frame::rest)
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().bytes().next()
    }

    pub(super) fn peek_span(&self) -> Option<Span> {
        match &self.frames.last()?.source {
            Source::Text { text, position } => Some(text.character_span(*position)),
            Source::Loop(_) => None,
        }
    }

    /// The length of the text up to the end of the first `mark`, or of all text if there is none.
    pub(super) fn length_through(&self, mark: &str) -> usize {
        let mut length = 0;
        for part in self.parts() {
            match part.find(mark) {
                Some(at) => return length + at + mark.len(),
                None => length += part.len(),
            }
        }
        length
    }

    pub(super) fn take(&mut self, length: usize, into: &mut Text) {
        self.advance(length, |text, range| into.append(text, range));
    }

    pub(super) fn skip(&mut self, length: usize) {
        self.advance(length, |_, _| ());
    }

    fn advance(&mut self, mut length: usize, mut read: impl FnMut(&Text, std::ops::Range<usize>)) {
        while length > 0
            && let Some(Frame { source: Source::Text { text, position }, .. }) = self.frames.last_mut()
        {
            let end = text.len().min(*position + length);
            read(text, *position..end);
            length -= end - *position;
            *position = end;
            if end == text.len() {
                self.frames.pop();
            }
        }
    }
}
