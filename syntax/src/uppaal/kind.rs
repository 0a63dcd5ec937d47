//! The tokens and nodes of UPPAAL, and the lexer of its plain text.

use logos::Logos;
use strum::FromRepr;

use crate::lexing::{block_comment, syntax_kind};

#[derive(Logos, FromRepr, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u16)]
#[rustfmt::skip]
pub enum UppaalKind {
    #[regex(r"[ \t\r\n\x0b\x0c]+")] Whitespace,
    #[regex(r"\\[ \t]*(\r\n|\r|\n)")] Continuation,
    #[regex(r"//[^\r\n]*", allow_greedy = true)] #[token("/*", block_comment)] Comment,
    /// XML that means nothing for the behaviour, such as coordinates.
    Markup,
    #[regex("[A-Za-z_][A-Za-z0-9_$#]*")] Identifier,
    #[regex("[0-9]+")] Number,
    #[regex(r"[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")] Decimal,
    #[regex(r#""[^"\r\n]*""#)] Quoted,

    #[token("and")] And,
    #[token("assign")] Assign,
    #[token("bool")] Bool,
    #[token("broadcast")] Broadcast,
    #[token("chan")] Chan,
    #[token("clock")] Clock,
    #[token("commit")] Commit,
    #[token("const")] Const,
    #[token("deadlock")] Deadlock,
    #[token("do")] Do,
    #[token("double")] Double,
    #[token("else")] Else,
    #[token("exists")] Exists,
    #[token("false")] False,
    #[token("for")] For,
    #[token("forall")] Forall,
    #[token("guard")] Guard,
    #[token("if")] If,
    #[token("imply")] Imply,
    #[token("init")] Init,
    #[token("int")] Int,
    #[token("meta")] Meta,
    #[token("not")] Not,
    #[token("or")] Or,
    #[token("process")] Process,
    #[token("return")] Return,
    #[token("scalar")] Scalar,
    #[token("state")] State,
    #[token("struct")] Struct,
    #[token("sync")] Sync,
    #[token("system")] System,
    #[token("trans")] Trans,
    #[token("true")] True,
    #[token("typedef")] Typedef,
    #[token("urgent")] Urgent,
    #[token("void")] Void,
    #[token("while")] While,
    #[token("xor")] Xor,
    /// A keyword only in its place, since older models use it as a name. The lexer gives an identifier.
    Word,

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
    #[token("'")] Prime,
    #[token("#")] Hash,
    #[token("->")] #[token("-u->")] Arrow,
    #[token("-->")] LeadsTo,
    #[token("<>")] Diamond,
    #[token("!")] Bang,
    #[token("?")] Question,
    #[token("++")] Increment,
    #[token("--")] Decrement,
    #[token("=")] #[token(":=")] Becomes,
    #[regex(r"(\+|-|\*|/|%|&|\||\^|<<|>>)=")] Compound,
    #[token("||")] OrOr,
    #[token("&&")] AndAnd,
    #[token("|")] Bar,
    #[token("^")] Caret,
    #[token("&")] Ampersand,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("<?")] Minimum,
    #[token(">?")] Maximum,
    #[token("<<")] ShiftLeft,
    #[token(">>")] ShiftRight,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("**")] Power,

    // The starts of the XML elements that have a meaning, such as `<label`.
    RootTag, DeclarationTag, TemplateTag, NameTag, ParameterTag, LocationTag, BranchpointTag, InitTag, UrgentTag,
    CommittedTag, TransitionTag, SourceTag, TargetTag, InvariantTag, RateTag, SelectTag, GuardTag, SyncTag, UpdateTag,
    WeightTag, SystemTag, QueriesTag, QueryTag, FormulaTag,
    /// `</label>` or `/>`
    EndTag,
    /// The value of an `id` or a `ref`.
    IdText,
    /// An `End` that the parser has passed.
    Passed,
    End,
    Error,

    File,
    /// An XML element, or a list after `state` or `trans`, whose children count as those of its parent.
    Section,
    /// Text that is read over, since it is never checked.
    Skipped,
    Variables,
    TypeDefinition,
    Type,
    /// The brackets of `int[0, 3]` or `scalar[3]`.
    Bounds,
    Fields,
    Declarator,
    Size,
    Initializer,
    /// Values in braces.
    List,
    Function,
    Parameters,
    Parameter,
    Import,
    /// `dynamic T(...);`
    Dynamic,
    Priorities,
    Instantiation,
    SystemLine,
    Template,
    Location,
    Branchpoint,
    Invariant,
    Rate,
    InitClause,
    CommitClause,
    UrgentClause,
    Edge,
    Source,
    Target,
    SelectClause,
    GuardClause,
    SyncClause,
    UpdateClause,
    WeightClause,
    /// `i : T`
    Binding,
    Id,
    Block,
    /// With all its `else if` parts.
    IfStatement,
    WhileStatement,
    DoStatement,
    ForStatement,
    /// `for (i : T)`
    RangeStatement,
    ReturnStatement,
    AssertStatement,
    /// `break` or `continue`
    JumpStatement,
    ExpressionStatement,
    /// Expressions with commas between.
    Sequence,
    Query,
    /// `A[]`, `E<>` and their kin.
    PathQuantifier,
    /// The brackets after `Pr`.
    RunBound,
    /// The `>= 0.5` after a probability.
    Threshold,
    Literal,
    Name,
    Parenthesized,
    Unary,
    Postfix,
    Binary,
    Conditional,
    Assignment,
    Quantified,
    Indexed,
    Call,
    Arguments,
    Member,
}

impl UppaalKind {
    pub fn is_keyword(self) -> bool {
        (Self::And..=Self::Xor).contains(&self)
    }

    pub fn is_start_tag(self) -> bool {
        (Self::RootTag..=Self::FormulaTag).contains(&self)
    }

    pub fn is_expression(self) -> bool {
        self >= Self::Literal && self != Self::Arguments
    }

    /// Whether it is a keyword that a type starts with.
    pub fn starts_type(self) -> bool {
        use UppaalKind::*;
        matches!(self, Const | Meta | Urgent | Broadcast | Int | Bool | Clock | Chan | Double | Void | Scalar | Struct)
    }

    /// Whether UPPAAL takes `text` as a new name.
    pub fn is_name(text: &str) -> bool {
        const RESERVED: &str = "after_update assert before_update branchpoint break case continue default dynamic \
                                gantt hybrid import priority probability progress select spawn string sum switch";
        Self::is_identifier(text) && RESERVED.split(' ').all(|word| word != text)
    }
}

syntax_kind!(UppaalKind);
