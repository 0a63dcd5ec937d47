//! Text inside XML. It is lexed without its escapes, and each token keeps its place in the file.

use std::borrow::Cow;
use std::ops::Range;

use logos::Logos;

use super::{Tokens, UppaalKind};

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Without escapes and the marks of CDATA. What is no valid escape stays as it is.
pub fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains(['&', '<']) {
        return text.into();
    }
    let (mut content, mut at) = (Content::default(), 0);
    while let Some(start) = text[at..].find(CDATA_START).map(|start| at + start) {
        content.push_escaped(text, at..start);
        let first = start + CDATA_START.len();
        let end = text[first..].find(CDATA_END).map_or(text.len(), |end| first + end);
        content.push_verbatim(text, first..end);
        at = text.len().min(end + CDATA_END.len());
    }
    content.push_escaped(text, at..text.len());
    content.plain.into()
}

/// The character that the escape at the start of `text` stands for, and the length of the escape.
fn escaped_character(text: &str) -> Option<(char, usize)> {
    const LONGEST: usize = 12;
    let end = text.bytes().take(LONGEST).position(|byte| byte == b';')?;
    let character = match &text[1..end] {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        name => match name.strip_prefix("#x") {
            Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?)?,
        },
    };
    Some((character, end + 1))
}

/// The first `&` in `text` that starts no escape.
pub(super) fn stray_ampersand(text: &str) -> Option<usize> {
    text.match_indices('&').map(|(at, _)| at).find(|&at| escaped_character(&text[at..]).is_none())
}

/// The text of an element.
#[derive(Default)]
pub(super) struct Content {
    plain: String,
    /// For each byte of that, where its character starts and ends in the file.
    places: Vec<(u32, u32)>,
}

impl Content {
    fn push(&mut self, character: char, start: usize, length: usize) {
        self.plain.push(character);
        self.places.resize(self.plain.len(), (start as u32, (start + length) as u32));
    }

    pub(super) fn push_verbatim(&mut self, text: &str, range: Range<usize>) {
        for (at, character) in text[range.clone()].char_indices() {
            self.push(character, range.start + at, character.len_utf8());
        }
    }

    pub(super) fn push_escaped(&mut self, text: &str, Range { start: mut at, end }: Range<usize>) {
        while let Some(first) = text[at..end].chars().next() {
            let escaped = if first == '&' { escaped_character(&text[at..end]) } else { None };
            let (character, length) = escaped.unwrap_or((first, first.len_utf8()));
            self.push(character, at, length);
            at += length;
        }
    }

    /// Adds its tokens, with `Markup` for what stands between and after them.
    pub(super) fn lex(&self, tokens: &mut Tokens) {
        for (kind, span) in UppaalKind::lexer(&self.plain).spanned() {
            let (start, end) = (self.places[span.start].0, self.places[span.end - 1].1);
            push(tokens, kind.unwrap_or(UppaalKind::Error), start as usize..end as usize);
        }
    }
}

/// Adds a token. Up to the next one, the text is markup.
pub(super) fn push(tokens: &mut Tokens, kind: UppaalKind, range: Range<usize>) {
    tokens.pop_if(|last| *last == (UppaalKind::Markup, range.start as u32));
    tokens.extend([(kind, range.start as u32), (UppaalKind::Markup, range.end as u32)]);
}

/// The tokens of a text that may or may not be escaped.
pub(super) fn lex_leniently(text: &str) -> Tokens {
    let (mut content, mut tokens) = (Content::default(), Tokens::new());
    content.push_escaped(text, 0..text.len());
    content.lex(&mut tokens);
    tokens.pop();
    tokens
}
