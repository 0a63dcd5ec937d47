//! The tokens and nodes of DVE, and its lexer.

use logos::Logos;
use strum::FromRepr;

use crate::lexing::{block_comment, syntax_kind};

#[derive(Logos, FromRepr, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u16)]
#[rustfmt::skip]
pub enum DveKind {
    #[regex(r"[ \t\r\n\x0b\x0c]+")] Whitespace,
    #[regex(r"//[^\r\n]*", allow_greedy = true)] #[token("/*", block_comment)] Comment,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Identifier,
    #[regex("[0-9]+")] Number,
    #[regex(r#""[^"\r\n]*""#)] Quoted,

    #[token("accept")] Accept,
    #[token("and")] And,
    #[token("assert")] Assert,
    #[token("async")] Async,
    #[token("byte")] Byte,
    #[token("channel")] Channel,
    #[token("commit")] Commit,
    #[token("const")] Const,
    #[token("effect")] Effect,
    #[token("false")] False,
    #[token("guard")] Guard,
    #[token("imply")] Imply,
    #[token("init")] Init,
    #[token("int")] Int,
    #[token("not")] Not,
    #[token("or")] Or,
    #[token("process")] Process,
    #[token("property")] Property,
    #[token("state")] State,
    #[token("sync")] Sync,
    #[token("system")] System,
    #[token("trans")] Trans,
    #[token("true")] True,
    // These are keywords only in their places, so the lexer gives them as identifiers.
    Cost, Time, Input, Key, For, Expression, Ltl,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("->")] Arrow,
    #[token("=>")] FatArrow,
    #[token("!")] Bang,
    #[token("?")] Question,
    #[token("=")] Assign,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("<<")] ShiftLeft,
    #[token(">>")] ShiftRight,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("&")] Ampersand,
    #[token("|")] Bar,
    #[token("^")] Caret,
    #[token("~")] Tilde,
    #[token("&&")] AndAnd,
    #[token("||")] OrOr,
    End,
    Error,

    File,
    VariableDeclaration,
    Declarator,
    Size,
    Initializer,
    ChannelDeclaration,
    TypeList,
    ProcessDefinition,
    Parameters,
    Parameter,
    /// `process P(1);`
    Instance,
    Arguments,
    Loop,
    ExpressionDefinition,
    /// `property ltl`
    FormulaDefinition,
    StateClause,
    InitClause,
    CommitClause,
    AcceptClause,
    AssertClause,
    Assertion,
    TransClause,
    Transition,
    GuardClause,
    SyncClause,
    EffectClause,
    CostClause,
    TimeClause,
    Assignment,
    SystemLine,
    /// Values in braces.
    List,
    Literal,
    Name,
    Parenthesized,
    Unary,
    Binary,
    Indexed,
    /// `P(1)`, or the `e()` of a named expression
    Call,
    /// `P.s`
    InState,
    /// `P->v`
    Member,
}

impl DveKind {
    pub fn is_keyword(self) -> bool {
        (Self::Accept..=Self::True).contains(&self)
    }
}

syntax_kind!(DveKind);
