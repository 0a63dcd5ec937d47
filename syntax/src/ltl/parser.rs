//! The grammar of formulas, over tokens from either way of writing them.

use super::{Ambiguity, Binary, Formula, ParsedFormula, Unary};
use crate::{Lookalike, MAX_DEPTH, SyntaxError, TextRange, TextSize};

/// Half of what expressions get, so that a formula still fits when it is spelled with parentheses.
const MAX_LEVELS: u32 = MAX_DEPTH / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Unary(Unary),
    Binary(Binary),
    Open,
    Close,
    Atom,
    Unknown,
}

/// The operator or parenthesis that `text` starts with, and its length.
pub(super) fn punctuation(text: &str) -> Option<(Token, usize)> {
    const SPELLINGS: [(&str, Token); 12] = [
        ("<->", Token::Binary(Binary::Iff)),
        ("->", Token::Binary(Binary::Implies)),
        ("||", Token::Binary(Binary::Or)),
        ("+", Token::Binary(Binary::Or)),
        ("^", Token::Binary(Binary::Xor)),
        ("&&", Token::Binary(Binary::And)),
        ("*", Token::Binary(Binary::And)),
        ("!", Token::Unary(Unary::Not)),
        ("<>", Token::Unary(Unary::Eventually)),
        ("[]", Token::Unary(Unary::Always)),
        ("(", Token::Open),
        (")", Token::Close),
    ];
    SPELLINGS.iter().find(|(spelling, _)| text.starts_with(spelling)).map(|&(spelling, token)| (token, spelling.len()))
}

pub(super) fn letter(letter: char) -> Option<Token> {
    Some(match letter {
        'X' | 'O' => Token::Unary(Unary::Next),
        'F' => Token::Unary(Unary::Eventually),
        'G' => Token::Unary(Unary::Always),
        'U' => Token::Binary(Binary::Until),
        'W' => Token::Binary(Binary::WeakUntil),
        'R' | 'V' => Token::Binary(Binary::Release),
        _ => return None,
    })
}

pub(super) fn range(start: usize, end: usize) -> TextRange {
    TextRange::new((start as u32).into(), (end as u32).into())
}

impl Binary {
    /// How tightly it binds, and whether it groups to the right.
    fn binding(self) -> (u8, bool) {
        match self {
            Binary::Iff => (1, false),
            Binary::Implies => (2, true),
            Binary::Or => (3, false),
            Binary::Xor => (4, false),
            Binary::And => (5, false),
            Binary::Until | Binary::WeakUntil | Binary::Release => (6, true),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [(Token, TextRange)],
    position: usize,
    ambiguities: Vec<Ambiguity>,
}

/// With its number of levels.
type Parsed = Result<(Formula, u32), SyntaxError>;

pub(super) fn parse(text: &str, tokens: &[(Token, TextRange)]) -> ParsedFormula {
    let mut parser = Parser { text, tokens, position: 0, ambiguities: Vec::new() };
    let whole = parser.above(0, 0).and_then(|(formula, _)| {
        if parser.current().is_none() { Ok(formula) } else { Err(parser.expected("an operator")) }
    });
    let atoms = tokens.iter().filter(|(token, _)| *token == Token::Atom).map(|&(_, range)| range);
    ParsedFormula { formula: whole, atoms: atoms.collect(), ambiguities: parser.ambiguities }
}

impl Parser<'_> {
    fn current(&self) -> Option<Token> {
        self.tokens.get(self.position).map(|&(token, _)| token)
    }

    /// Past the end, that of the last token.
    fn here(&self) -> TextRange {
        self.tokens
            .get(self.position)
            .or(self.tokens.last())
            .map_or(TextRange::up_to(TextSize::of(self.text)), |&(_, range)| range)
    }

    fn since(&self, start: TextSize) -> TextRange {
        TextRange::new(start, self.tokens[self.position - 1].1.end())
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let (range, found) = (self.here(), self.text[self.here()].chars().take(40).collect::<String>());
        let (message, fix) = match (self.current(), found.chars().next().and_then(Lookalike::of)) {
            (None, _) => (format!("expected {what} at the end"), None),
            (_, Some(lookalike)) => (lookalike.message(), Some((range, lookalike.plain.to_owned()))),
            (Some(Token::Unknown), _) if found.starts_with(|first: char| first.is_ascii_uppercase()) => {
                (format!("`{found}` is no operator; names in a formula are lower case"), None)
            }
            _ => (format!("expected {what}, found `{found}`"), None),
        };
        SyntaxError { code: "syntax", range, message, fix }
    }

    fn limit(&self, levels: u32) -> Result<(), SyntaxError> {
        let message = || format!("this formula is past the nesting limit of {MAX_LEVELS} levels; split it");
        if levels > MAX_LEVELS {
            Err(SyntaxError { code: "too-deep", range: self.here(), message: message(), fix: None })
        } else {
            Ok(())
        }
    }

    /// `floor` is 0 unless this is the right side of an operator.
    fn above(&mut self, floor: u8, depth: u32) -> Parsed {
        let start = self.here().start();
        let (mut left, mut height) = self.operand(depth)?;
        while let Some(Token::Binary(op)) = self.current()
            && let (level, groups_right) = op.binding()
            && level >= floor
        {
            let operator = self.here();
            self.position += 1;
            let (right, right_height) = self.above(level + u8::from(!groups_right), depth + 1)?;
            let operation = self.since(start);
            self.ambiguities.extend((floor > 0).then_some(Ambiguity { operator, operation }));
            (left, height) =
                (Formula::Binary(op, Box::new(left), Box::new(right), operation), height.max(right_height) + 1);
            self.limit(height)?;
        }
        Ok((left, height))
    }

    fn operand(&mut self, depth: u32) -> Parsed {
        self.limit(depth)?;
        let (token, range) = (self.current(), self.here());
        if !matches!(token, Some(Token::Atom | Token::Unary(_) | Token::Open)) {
            return Err(self.expected("a formula"));
        }
        self.position += 1;
        match token {
            Some(Token::Unary(op)) => self
                .operand(depth + 1)
                .map(|(inner, height)| (Formula::Unary(op, Box::new(inner), self.since(range.start())), height + 1)),
            Some(Token::Open) => {
                let inner = self.above(0, depth + 1)?;
                if self.current() != Some(Token::Close) {
                    return Err(self.expected("`)`"));
                }
                self.position += 1;
                Ok(inner)
            }
            _ => Ok((Formula::Atom(range), 0)),
        }
    }
}
