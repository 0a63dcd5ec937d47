//! Tells the operators of a formula from the expressions between them.
//!
//! The two share most of their signs, so each sign is judged by its neighbours. Braces around an
//! expression settle any doubt.

use logos::Logos;

use super::parser::{Token, letter, punctuation, range};
use super::{Binary, Logic, Unary};
use crate::TextRange;

/// The names of the model that a formula is about.
pub trait Vocabulary {
    fn is_declared(&self, name: &str) -> bool;
    fn is_process(&self, name: &str) -> bool;

    /// Whether `&` and `|` join conditions, and not bits.
    fn has_short_connectives(&self) -> bool {
        false
    }
}

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
enum Lexeme {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"[0-9]+|'\\?.'")]
    Number,
    /// Those that only continue an expression.
    #[regex(r"==|!=|<=|>=|<<|>>|[<>=/%&|.,\-\[]")]
    Infix,
    #[regex(r"<->|->|\|\||&&|<>|\[\]|[!+*^()\]{}~]")]
    Sign,
    Unknown,
}

struct Scanner<'a> {
    text: &'a str,
    lexemes: Vec<(Lexeme, TextRange)>,
    /// For each opening bracket, the position of its partner.
    partners: Vec<Option<usize>>,
    /// For each position, how many before it can only be part of a formula.
    temporal_before: Vec<usize>,
    /// The letters that are unary operators.
    letters: &'static str,
    vocabulary: &'a dyn Vocabulary,
}

pub(super) fn tokens(text: &str, logic: Logic, vocabulary: &dyn Vocabulary) -> Vec<(Token, TextRange)> {
    let lexemes = Lexeme::lexer(text)
        .spanned()
        .map(|(lexeme, span)| (lexeme.unwrap_or(Lexeme::Unknown), range(span.start, span.end)));
    let letters = if logic == Logic::Linear { "XOFG" } else { "AEXFG" };
    let mut scanner = Scanner {
        text,
        lexemes: lexemes.collect(),
        partners: Vec::new(),
        temporal_before: vec![0],
        letters,
        vocabulary,
    };
    scanner.survey();
    scanner.tokens()
}

fn quantifier(letter: char) -> Option<Token> {
    [('A', Unary::OnAllPaths), ('E', Unary::OnSomePath)]
        .into_iter()
        .find(|&(own, _)| own == letter)
        .map(|(_, op)| Token::Unary(op))
}

impl Scanner<'_> {
    fn kind(&self, at: usize) -> Option<Lexeme> {
        self.lexemes
            .get(at)
            .map(|&(lexeme, _)| if matches!(self.text(at), "&&" | "||") { Lexeme::Sign } else { lexeme })
    }

    fn text(&self, at: usize) -> &str {
        match self.lexemes.get(at).map_or("", |&(_, range)| &self.text[range]) {
            "&" if self.vocabulary.has_short_connectives() => "&&",
            "|" if self.vocabulary.has_short_connectives() => "||",
            text => text,
        }
    }

    fn survey(&mut self) {
        let mut open = Vec::new();
        for at in 0..self.lexemes.len() {
            self.partners.push(None);
            match self.text(at) {
                "(" | "[" | "{" => open.push(at),
                ")" | "]" | "}" => open.pop().into_iter().for_each(|opening| self.partners[opening] = Some(at)),
                _ => {}
            }
        }
        for at in 0..self.lexemes.len() {
            let is_temporal = match self.text(at) {
                "!" | "<>" | "[]" | "<->" | "{" => true,
                "U" | "W" | "R" | "V" => self.ends_operand(at.wrapping_sub(1)),
                _ => self.leading_operators(at) > 0,
            };
            self.temporal_before.push(self.temporal_before[at] + usize::from(is_temporal));
        }
    }

    fn ends_operand(&self, at: usize) -> bool {
        let is_operator = matches!(self.text(at), "and" | "or" | "imply" | "not");
        matches!(self.kind(at), Some(Lexeme::Word | Lexeme::Number)) && !is_operator
            || matches!(self.text(at), ")" | "]" | "}")
    }

    /// How many letters at the start of a word are unary operators, as in `GF` or `Fdone`.
    fn leading_operators(&self, at: usize) -> usize {
        let word = self.text(at);
        let capitals = word.find(|c| !self.letters.contains(c)).unwrap_or(word.len());
        if capitals == 0 || self.text(at.wrapping_sub(1)) == "." {
            return 0;
        }
        if capitals < word.len() {
            let names_something = |&length: &usize| self.vocabulary.is_declared(&word[length..]);
            return (0..=capitals).find(names_something).unwrap_or(0);
        }
        let next = self.text(at + 1);
        let continues = matches!(
            next,
            "" | ")"
                | "]"
                | "->"
                | "<->"
                | "&&"
                | "||"
                | "+"
                | "*"
                | "^"
                | "and"
                | "or"
                | "imply"
                | "U"
                | "W"
                | "R"
                | "V"
        );
        let is_name =
            next == "." || self.vocabulary.is_declared(word) && (continues || self.kind(at + 1) == Some(Lexeme::Infix));
        if is_name { 0 } else { capitals }
    }

    fn is_plain(&self, first: usize, last: usize) -> bool {
        self.temporal_before[last + 1] == self.temporal_before[first]
    }

    /// Whether the parenthesis at `at` starts an expression, as in `(a + b) > 1`.
    fn opens_expression(&self, at: usize) -> bool {
        self.partners[at].is_some_and(|end| self.is_plain(at, end) && self.continues_expression(end + 1))
    }

    /// Whether the sign at `at`, which follows an operand, is an operator of expressions.
    fn continues_expression(&self, at: usize) -> bool {
        let next_is_plain =
            || at + 1 < self.lexemes.len() && self.is_plain(at + 1, self.partners[at + 1].unwrap_or(at + 1));
        self.kind(at) == Some(Lexeme::Infix) || matches!(self.text(at), "+" | "*" | "^") && next_is_plain()
    }

    /// The position after the expression that starts at `first`.
    fn expression_end(&self, first: usize) -> usize {
        let (mut at, mut owner) = (first, "");
        loop {
            while matches!(self.text(at), "-" | "~" | "not") {
                at += 1;
            }
            match (self.kind(at), self.partners.get(at).copied().flatten()) {
                (_, Some(end)) if self.text(at) == "(" => at = end + 1,
                (Some(Lexeme::Word | Lexeme::Number), _) => {
                    let word = self.text(at);
                    owner = if at == first {
                        &word[self.leading_operators(at)..]
                    } else if self.text(at - 1) == "." {
                        ""
                    } else {
                        word
                    };
                    at += 1;
                }
                _ => return at,
            }
            // The arguments of an instance, and indices.
            while matches!(self.text(at), "(" | "[")
                && let Some(end) = self.partners[at]
            {
                at = end + 1;
            }
            let is_member = self.text(at) == "->" && self.vocabulary.is_process(std::mem::take(&mut owner));
            if !is_member && !self.continues_expression(at) {
                return at;
            }
            at += 1;
        }
    }

    fn tokens(&self) -> Vec<(Token, TextRange)> {
        let (mut tokens, mut at) = (Vec::<(Token, TextRange)>::new(), 0);
        while let Some(&(lexeme, own)) = self.lexemes.get(at) {
            let (word, wants_operand) =
                (self.text(at), !matches!(tokens.last(), Some((Token::Atom | Token::Close, _))));
            let capitals = if wants_operand { self.leading_operators(at) } else { 0 };
            let start = usize::from(own.start());
            tokens.extend(
                (start..)
                    .zip(word.chars().take(capitals))
                    .filter_map(|(at, capital)| Some((quantifier(capital).or(letter(capital))?, range(at, at + 1)))),
            );

            let negates_formula = || {
                self.text(at + 1) == "not"
                    || at + 1 < self.lexemes.len() && !self.is_plain(at + 1, self.partners[at + 1].unwrap_or(at + 1))
            };
            let token = match (word, wants_operand) {
                _ if capitals == word.len() => {
                    at += 1;
                    continue;
                }
                ("{", true) if let Some(end) = self.partners[at] => {
                    tokens.push((Token::Atom, TextRange::new(own.end(), self.lexemes[end].1.start())));
                    at = end + 1;
                    continue;
                }
                ("and", false) => Token::Binary(Binary::And),
                ("or", false) => Token::Binary(Binary::Or),
                ("imply", false) => Token::Binary(Binary::Implies),
                ("U" | "W" | "R" | "V", false) => word.chars().next().and_then(letter).unwrap_or(Token::Unknown),
                ("not", true) if negates_formula() || self.text(at + 1) == "(" && !self.opens_expression(at + 1) => {
                    Token::Unary(Unary::Not)
                }
                ("(", true) if self.opens_expression(at) => Token::Atom,
                ("-" | "~", true) => Token::Atom,
                _ if matches!(lexeme, Lexeme::Word | Lexeme::Number) => Token::Atom,
                _ => punctuation(word)
                    .filter(|&(_, length)| length == word.len())
                    .map_or(Token::Unknown, |(token, _)| token),
            };
            at = if token == Token::Atom { self.expression_end(at) } else { at + 1 };
            tokens.push((token, range(start + capitals, self.lexemes[at - 1].1.end().into())));
        }
        tokens
    }
}
