//! The lines of an `.ltl` file, and the tokens of its formulas.

use super::parser::{Token, letter, punctuation, range};
use crate::{TextRange, TextSize};

pub struct Line {
    /// Without the white space and any comment around it.
    pub range: TextRange,
    pub kind: LineKind,
}

pub enum LineKind {
    Define {
        name: TextRange,
        expression: TextRange,
    },
    Property {
        formula: TextRange,
    },
    /// A line that starts with `#` and another word. It is prose too.
    Unknown {
        word: TextRange,
    },
    Prose,
}

/// Without the blank ones.
pub fn lines(text: &str) -> Vec<Line> {
    let place =
        |part: &str| TextRange::at(((part.as_ptr().addr() - text.as_ptr().addr()) as u32).into(), TextSize::of(part));
    fn first_word(text: &str) -> (&str, &str) {
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()));
        (word, rest.trim_start())
    }
    let line = |line: &str| {
        let code = line.split_once("//").map_or(line, |(code, _)| code.trim_end());
        match code.strip_prefix('#').map(first_word) {
            Some(("define", rest)) => {
                let (name, expression) = first_word(rest);
                Line { range: place(code), kind: LineKind::Define { name: place(name), expression: place(expression) } }
            }
            Some(("property", formula)) => {
                Line { range: place(code), kind: LineKind::Property { formula: place(formula) } }
            }
            Some((word, _)) => Line { range: place(line), kind: LineKind::Unknown { word: place(word) } },
            None => Line { range: place(line), kind: LineKind::Prose },
        }
    };
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).map(line).collect()
}

pub(super) fn tokens(text: &str) -> Vec<(Token, TextRange)> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (token, length) =
            match rest.find(|c: char| !c.is_ascii_lowercase() && !c.is_ascii_digit() && c != '_').unwrap_or(rest.len())
            {
                0 => punctuation(rest).unwrap_or((letter(first).unwrap_or(Token::Unknown), first.len_utf8())),
                name => (Token::Atom, name),
            };
        if !first.is_ascii_whitespace() {
            tokens.push((token, range(at, at + length)));
        }
        at += length;
    }
    tokens
}
