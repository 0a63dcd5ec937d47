//! The tokens and nodes of RCCS, and its lexer.

use logos::Logos;
use strum::FromRepr;

use crate::lexing::syntax_kind;

#[derive(Logos, FromRepr, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u16)]
#[rustfmt::skip]
pub enum RccsKind {
    #[regex(r"[ \t\r\n\x0b\x0c]+")] Whitespace,
    #[regex(r";[^\r\n]*", allow_greedy = true)] Comment,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Identifier,
    #[regex("[0-9]+")] Number,
    /// The escape character is `/`.
    #[regex(r#""([^"/\r\n]|/[^\r\n])*""#)] Text,
    #[regex(r#""([^"/\r\n]|/[^\r\n])*/?"#)] UnclosedText,

    #[token("define")] Define,
    #[token("definit")] Definit,
    #[token("bind")] Bind,
    #[token("if")] If,
    #[regex("true|TRUE")] True,
    #[regex("false|FALSE")] False,
    /// Words that have no use.
    #[regex("let|res|fix")] Reserved,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token("~")] Tilde,
    #[token("++")] Alternative,
    #[token("||")] Beside,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("&")] And,
    #[token("|")] Or,
    #[token("!")] Bang,
    #[token("=")] Equal,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    /// `==`, `&&` and `!=`, which are not RCCS.
    #[regex("==|&&|!=")] Foreign,

    #[token("[]")] Always,
    #[token("<>")] Eventually,
    #[token("/\\")] Conjunction,
    #[token("\\/")] Disjunction,
    #[token("->")] Implies,
    /// `X`, `U` and `R` are operators only in a formula.
    Next,
    Until,
    Release,
    End,
    Error,

    File,
    Definition,
    Initialisation,
    Binding,
    /// A process to run, or `load`, or `quit`, or nothing.
    Command,
    /// Names in parentheses.
    Parameters,
    /// Expressions in parentheses.
    Arguments,
    /// Processes with `++` or `||` between them.
    Composition,
    /// An action, its `:` and what follows.
    Prefix,
    Action,
    Call,
    /// `if`, a condition in parentheses, and two processes.
    Conditional,
    Restriction,
    Relabelling,
    /// `new/old`
    Renaming,
    /// A process in parentheses.
    Group,
    Name,
    Literal,
    Parenthesized,
    Unary,
    Binary,
}

/// What a string in quotes stands for.
pub fn unquote(literal: &str) -> String {
    let (mut text, mut characters) = (String::new(), literal[1..literal.len() - 1].chars());
    while let Some(character) = characters.next() {
        match (character, if character == '/' { characters.next() } else { None }) {
            (_, Some('l' | 'L')) => text.push('\n'),
            (_, Some('r' | 'R')) => text.push('\r'),
            (_, escaped) => text.extend([Some(character), escaped].into_iter().flatten()),
        }
    }
    text
}

syntax_kind!(RccsKind);
