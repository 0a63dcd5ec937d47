//! The tokens and nodes of VML, and its lexer.

use logos::{Lexer, Logos};
use strum::FromRepr;

use crate::lexing::syntax_kind;

#[derive(Logos, FromRepr, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u16)]
#[rustfmt::skip]
pub enum VmlKind {
    #[regex(r"[ \t\r\n\x0b\x0c]+")] Whitespace,
    #[regex(r"//[^\r\n]*", allow_greedy = true)] Comment,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Identifier,
    #[regex("[0-9]+")] Number,
    #[regex(r"'([ -&(-\[\]-~]|\\n)'")] Character,
    /// The whole `DEFINE` section.
    #[token("DEFINE", definitions)] Definitions,

    #[token("VVM")] Vvm,
    #[token("MODULE")] ModuleWord,
    #[token("PROCEDURE")] ProcedureWord,
    #[token("VAR")] Var,
    #[token("INIT")] Init,
    #[token("TRANS")] Trans,
    #[token("PROC")] Proc,
    #[token("FAIRNESS")] Fairness,
    #[token("SPEC")] Spec,
    #[token("ASSUMPTION")] Assumption,
    #[token("GUARANTEE")] Guarantee,
    #[token("MAIN")] Main,
    #[token("RETURN")] Return,
    #[token("int")] Int,
    #[token("char")] Char,
    #[token("record")] Record,
    #[token("running")] Running,
    #[token("pid")] Pid,
    #[token("for")] For,
    #[token("in")] In,
    #[token("TRUE")] True,
    #[token("FALSE")] False,
    #[regex("[AE][XFG]")] Temporal,
    #[regex("[AE]", priority = 3)] Quantifier,
    #[regex("[UR]", priority = 3)] UntilOrRelease,
    #[token("P", priority = 3)] Previous,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(":=")] Becomes,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("!")] Bang,
    #[token("&", ampersand)] And,
    /// The `&` before `RETURN`, which ends an expression.
    AndReturn,
    #[token("|")] Or,
    #[token("=")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    /// `==`, `&&` and `||`, which are not VML.
    #[regex(r"==|&&|\|\|")] Doubled,
    End,
    Error,

    File,
    /// From `VVM` up to the first module or procedure.
    System,
    Module,
    Procedure,
    Parameters,
    /// A keyword and its list.
    Section,
    Declaration,
    Dimension,
    /// `a..b`
    Interval,
    Enumeration,
    /// `int` or `char`
    NamedType,
    RecordType,
    /// An expression and its `;`.
    Statement,
    Instance,
    /// `for i in 0..2:`
    Binder,
    Command,
    Call,
    Assignment,
    /// One side of an assignment.
    Tuple,
    /// The `*` of an assignment.
    AnyValue,
    /// The condition that follows an assignment.
    Constraint,
    Literal,
    Name,
    Parenthesized,
    Unary,
    Binary,
    /// With no index, a whole array, as in `x[]`.
    Indexed,
    Member,
    /// `P(x)`
    Earlier,
    ForAll,
    /// `A(p U q)`
    Path,
}

fn ampersand(lexer: &mut Lexer<'_, VmlKind>) -> VmlKind {
    if lexer.remainder().trim_start().starts_with("RETURN") { VmlKind::AndReturn } else { VmlKind::And }
}

fn definitions(lexer: &mut Lexer<'_, VmlKind>) {
    lexer.bump(super::definitions::lines(lexer.remainder()).last().map_or(0, |line| line.end));
}

impl VmlKind {
    pub fn starts_section(self) -> bool {
        (Self::Var..=Self::Guarantee).contains(&self)
    }

    pub fn is_keyword(self) -> bool {
        (Self::Vvm..=Self::Previous).contains(&self)
    }
}

syntax_kind!(VmlKind);
