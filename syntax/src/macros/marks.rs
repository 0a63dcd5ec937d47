//! The characters that m4 gives a meaning: those of names, quotes and comments.

use std::rc::Rc;

/// An opening and a closing mark. An empty opening mark turns the pair off.
#[derive(Clone)]
pub(super) struct Marks {
    pub open: Rc<str>,
    pub close: Rc<str>,
}

impl Marks {
    pub(super) fn new(open: &str, close: &str) -> Self {
        Self { open: open.into(), close: close.into() }
    }

    pub(super) fn quotes() -> Self {
        Self::new("`", "'")
    }

    pub(super) fn comments() -> Self {
        Self::new("//", "\n")
    }

    pub(super) fn opens(&self, text: &[u8]) -> bool {
        starts_with(text, &self.open)
    }

    pub(super) fn closes(&self, text: &[u8]) -> bool {
        starts_with(text, &self.close)
    }

    /// The length of quoted text that runs through `parts`, up to its closing mark.
    pub(super) fn quoted_length<'a>(&self, parts: impl Iterator<Item = &'a str>) -> Result<usize, Unclosed> {
        let (mut length, mut depth) = (0, 0usize);
        for part in parts.map(str::as_bytes) {
            let mut at = 0;
            while at < part.len() {
                if self.closes(&part[at..]) {
                    let Some(outer) = depth.checked_sub(1) else { return Ok(length + at) };
                    (depth, at) = (outer, at + self.close.len());
                } else if self.opens(&part[at..]) {
                    (depth, at) = (depth + 1, at + self.open.len());
                } else {
                    at += 1;
                }
            }
            length += part.len();
        }
        Err(Unclosed { searched: length })
    }
}

pub(super) struct Unclosed {
    pub searched: usize,
}

/// Where a quote that never closes was most likely meant to end: before the `)` of its call, or
/// else with its line.
pub(super) fn likely_quote_length(text: &str) -> usize {
    let mut depth = 0;
    let closes_call = |byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth < 0
    };
    text.bytes().position(closes_call).or_else(|| text.find('\n')).unwrap_or(text.len())
}

fn starts_with(text: &[u8], mark: &str) -> bool {
    let mark = mark.as_bytes();
    !mark.is_empty() && text.first() == mark.first() && text.starts_with(mark)
}

pub(super) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

/// Whether a name may end in this byte, as those of channel operations do.
pub(super) fn is_name_suffix(byte: u8) -> bool {
    matches!(byte, b'!' | b'?')
}

/// How many letters, digits and underscores `text` starts with.
pub(super) fn word_length(text: &str) -> usize {
    text.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(text.len())
}

pub(super) fn is_name(text: &str) -> bool {
    text.bytes().next().is_some_and(starts_name) && word_length(text) == text.len()
}
