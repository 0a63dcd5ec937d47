//! Typed views of the DVE tree. Any part may be missing in a file with errors.

use super::DveKind;
use crate::tree::{Kind, typed_nodes};
use crate::{TextRange, TextSize};

pub type Node<'a> = crate::Node<'a, DveKind>;
pub type Token<'a> = crate::Token<'a, DveKind>;

typed_nodes! { DveKind:
    File, VariableDeclaration, ChannelDeclaration, Declarator, ProcessDefinition, Assertion, Transition, SyncClause,
    Assignment, SystemLine, List, Literal, Name, Parenthesized, Unary, Binary, Indexed, InState, Member, Call,
    Parameter, Instance, Loop, ExpressionDefinition, FormulaDefinition,
}

#[derive(Clone, Copy)]
pub enum Expr<'a> {
    Literal(Literal<'a>),
    Name(Name<'a>),
    Parenthesized(Parenthesized<'a>),
    Unary(Unary<'a>),
    Binary(Binary<'a>),
    Indexed(Indexed<'a>),
    InState(InState<'a>),
    Member(Member<'a>),
    Call(Call<'a>),
}

impl<'a> Expr<'a> {
    pub fn cast(node: Node<'a>) -> Option<Self> {
        Some(match node.kind() {
            DveKind::Literal => Self::Literal(Literal(node)),
            DveKind::Name => Self::Name(Name(node)),
            DveKind::Parenthesized => Self::Parenthesized(Parenthesized(node)),
            DveKind::Unary => Self::Unary(Unary(node)),
            DveKind::Binary => Self::Binary(Binary(node)),
            DveKind::Indexed => Self::Indexed(Indexed(node)),
            DveKind::InState => Self::InState(InState(node)),
            DveKind::Call => Self::Call(Call(node)),
            DveKind::Member => Self::Member(Member(node)),
            _ => return None,
        })
    }

    pub fn node(self) -> Node<'a> {
        match self {
            Self::Literal(Literal(node))
            | Self::Name(Name(node))
            | Self::Parenthesized(Parenthesized(node))
            | Self::Unary(Unary(node))
            | Self::Binary(Binary(node))
            | Self::Indexed(Indexed(node))
            | Self::InState(InState(node))
            | Self::Call(Call(node))
            | Self::Member(Member(node)) => node,
        }
    }

    pub fn range(self) -> TextRange {
        self.node().range()
    }
}

fn nth_expr(node: Node<'_>, position: usize) -> Option<Expr<'_>> {
    node.children().nth(position).and_then(Expr::cast)
}

fn names(node: Node<'_>) -> impl Iterator<Item = Name<'_>> {
    node.children().filter_map(Name::cast)
}

fn clauses(node: Node<'_>, kind: DveKind) -> impl Iterator<Item = Node<'_>> {
    node.children().filter(move |child| child.kind() == kind)
}

/// One expression, or a list of them in braces.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    One(Expr<'a>),
    List(List<'a>),
}

impl<'a> Values<'a> {
    fn cast(node: Node<'a>) -> Option<Self> {
        List::cast(node).map(Self::List).or_else(|| Expr::cast(node).map(Self::One))
    }

    pub fn range(self) -> TextRange {
        match self {
            Self::One(expr) => expr.range(),
            Self::List(list) => list.range(),
        }
    }

    pub fn items(self) -> Vec<Expr<'a>> {
        match self {
            Self::One(expr) => vec![expr],
            Self::List(list) => list.0.children().filter_map(Expr::cast).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Byte,
    Int,
}

fn types(node: Node<'_>) -> impl Iterator<Item = Type> {
    node.tokens().filter_map(|token| match token.kind() {
        DveKind::Byte => Some(Type::Byte),
        DveKind::Int => Some(Type::Int),
        _ => None,
    })
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Variables(VariableDeclaration<'a>),
    Channels(ChannelDeclaration<'a>),
    Process(ProcessDefinition<'a>),
    Instance(Instance<'a>),
    Loop(Loop<'a>),
    Expression(ExpressionDefinition<'a>),
    Formula(FormulaDefinition<'a>),
    System(SystemLine<'a>),
}

fn items(node: Node<'_>) -> impl Iterator<Item = Item<'_>> {
    node.children().filter_map(|node| match node.kind() {
        DveKind::VariableDeclaration => Some(Item::Variables(VariableDeclaration(node))),
        DveKind::ChannelDeclaration => Some(Item::Channels(ChannelDeclaration(node))),
        DveKind::ProcessDefinition => Some(Item::Process(ProcessDefinition(node))),
        DveKind::Instance => Some(Item::Instance(Instance(node))),
        DveKind::Loop => Some(Item::Loop(Loop(node))),
        DveKind::ExpressionDefinition => Some(Item::Expression(ExpressionDefinition(node))),
        DveKind::FormulaDefinition => Some(Item::Formula(FormulaDefinition(node))),
        DveKind::SystemLine => Some(Item::System(SystemLine(node))),
        _ => None,
    })
}

fn arguments(node: Node<'_>) -> Vec<Expr<'_>> {
    clauses(node, DveKind::Arguments).flat_map(Node::children).filter_map(Expr::cast).collect()
}

/// Gives each of these nodes the method `name`, for the first name in it.
macro_rules! named {
    ($($node:ident),*) => {$(
        impl<'a> $node<'a> {
            pub fn name(self) -> Option<Name<'a>> {
                names(self.0).next()
            }
        }
    )*};
}

named!(Declarator, ProcessDefinition, Parameter, Instance, Loop, Call, ExpressionDefinition, FormulaDefinition);

impl Parameter<'_> {
    /// Whether it is part of the name of an instance.
    pub fn is_key(self) -> bool {
        self.0.token(DveKind::Key).is_some()
    }
}

impl<'a> Instance<'a> {
    pub fn arguments(self) -> Vec<Expr<'a>> {
        arguments(self.0)
    }
}

impl<'a> Call<'a> {
    pub fn arguments(self) -> Vec<Expr<'a>> {
        arguments(self.0)
    }
}

impl<'a> Loop<'a> {
    /// Both are included.
    pub fn bounds(self) -> Option<[Expr<'a>; 2]> {
        Some([nth_expr(self.0, 1)?, nth_expr(self.0, 2)?])
    }

    pub fn items(self) -> impl Iterator<Item = Item<'a>> {
        items(self.0)
    }
}

impl<'a> ExpressionDefinition<'a> {
    pub fn body(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 1)
    }
}

impl FormulaDefinition<'_> {
    /// Without its quotes.
    pub fn formula(self) -> Option<TextRange> {
        self.0.token(DveKind::Quoted).map(|quoted| {
            TextRange::new(quoted.range().start() + TextSize::of('"'), quoted.range().end() - TextSize::of('"'))
        })
    }
}

impl<'a> File<'a> {
    pub fn items(self) -> impl Iterator<Item = Item<'a>> {
        items(self.0)
    }

    pub fn processes(self) -> impl Iterator<Item = ProcessDefinition<'a>> {
        self.0.children().filter_map(ProcessDefinition::cast)
    }

    /// The content of a text that was parsed as one expression.
    pub fn expression(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }
}

impl<'a> VariableDeclaration<'a> {
    pub fn is_const(self) -> bool {
        self.0.token(DveKind::Const).is_some() || self.is_input()
    }

    /// Whether it declares constants that `-D` may set.
    pub fn is_input(self) -> bool {
        self.0.token(DveKind::Input).is_some()
    }

    pub fn ty(self) -> Option<Type> {
        types(self.0).next()
    }

    pub fn declarators(self) -> impl Iterator<Item = Declarator<'a>> {
        self.0.children().filter_map(Declarator::cast)
    }
}

impl<'a> ChannelDeclaration<'a> {
    /// `None` for untyped channels.
    pub fn types(self) -> Option<Vec<Type>> {
        self.0.child(DveKind::TypeList).map(|list| types(list).collect())
    }

    pub fn declarators(self) -> impl Iterator<Item = Declarator<'a>> {
        self.0.children().filter_map(Declarator::cast)
    }
}

impl<'a> Declarator<'a> {
    pub fn has_size(self) -> bool {
        self.0.child(DveKind::Size).is_some()
    }

    pub fn size(self) -> Option<Expr<'a>> {
        nth_expr(self.0.child(DveKind::Size)?, 0)
    }

    pub fn initializer(self) -> Option<Values<'a>> {
        self.0.child(DveKind::Initializer)?.children().find_map(Values::cast)
    }
}

impl<'a> ProcessDefinition<'a> {
    pub fn is_property(self) -> bool {
        self.0.tokens().next().is_some_and(|first| first.kind() == DveKind::Property)
    }

    /// `None` unless it is a template.
    pub fn parameters(self) -> Option<Vec<Parameter<'a>>> {
        Some(self.0.child(DveKind::Parameters)?.children().filter_map(Parameter::cast).collect())
    }

    /// Its variables and channels.
    pub fn items(self) -> impl Iterator<Item = Item<'a>> {
        items(self.0)
    }

    pub fn clauses(self, kind: DveKind) -> impl Iterator<Item = Node<'a>> {
        clauses(self.0, kind)
    }

    /// The states that the clauses of this kind list.
    pub fn states_in(self, kind: DveKind) -> impl Iterator<Item = Name<'a>> {
        self.clauses(kind).flat_map(names)
    }

    pub fn assertions(self) -> impl Iterator<Item = Assertion<'a>> {
        self.clauses(DveKind::AssertClause).flat_map(Node::children).filter_map(Assertion::cast)
    }

    pub fn transitions(self) -> impl Iterator<Item = Transition<'a>> {
        self.clauses(DveKind::TransClause).flat_map(Node::children).filter_map(Transition::cast)
    }
}

impl<'a> Assertion<'a> {
    pub fn state(self) -> Option<Name<'a>> {
        names(self.0).next()
    }

    pub fn condition(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 1)
    }
}

impl<'a> Transition<'a> {
    /// `None` if it is left out, to mean that of the transition before.
    pub fn source(self) -> Option<Name<'a>> {
        names(self.0).next().filter(|name| name.range().start() == self.range().start())
    }

    pub fn target(self) -> Option<Name<'a>> {
        names(self.0).find(|name| name.range().start() != self.range().start())
    }

    pub fn guard(self) -> Option<Expr<'a>> {
        nth_expr(self.0.child(DveKind::GuardClause)?, 0)
    }

    /// The expressions of its `cost` or `time` clause, with the clause.
    pub fn amounts(self, kind: DveKind) -> Option<(Node<'a>, Vec<Expr<'a>>)> {
        self.0.child(kind).map(|clause| (clause, clause.children().filter_map(Expr::cast).collect()))
    }

    pub fn sync(self) -> Option<SyncClause<'a>> {
        self.0.children().find_map(SyncClause::cast)
    }

    pub fn assignments(self) -> impl Iterator<Item = Assignment<'a>> {
        clauses(self.0, DveKind::EffectClause).flat_map(Node::children).filter_map(Assignment::cast)
    }
}

impl<'a> SyncClause<'a> {
    pub fn channel(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }

    pub fn is_receive(self) -> bool {
        self.0.token(DveKind::Question).is_some()
    }

    pub fn values(self) -> Option<Values<'a>> {
        self.0.children().nth(1).and_then(Values::cast)
    }
}

impl<'a> Assignment<'a> {
    pub fn target(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }

    pub fn value(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 1)
    }
}

impl<'a> SystemLine<'a> {
    pub fn is_synchronous(self) -> bool {
        self.0.token(DveKind::Sync).is_some()
    }

    pub fn property(self) -> Option<Name<'a>> {
        names(self.0).next()
    }
}

impl<'a> Literal<'a> {
    pub fn token(self) -> Option<Token<'a>> {
        self.0.tokens().next()
    }
}

impl<'a> Name<'a> {
    pub fn text(self) -> &'a str {
        self.0.tokens().next().map_or("", Token::text)
    }
}

impl<'a> Parenthesized<'a> {
    pub fn inner(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }
}

impl<'a> Unary<'a> {
    pub fn operator(self) -> Option<Token<'a>> {
        self.0.tokens().next()
    }

    pub fn operand(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }
}

impl<'a> Binary<'a> {
    /// The left side, the operator and the right side.
    pub fn parts(self) -> Option<(Expr<'a>, Token<'a>, Option<Expr<'a>>)> {
        let mut parts = self.0.elements().filter(|part| part.as_token().is_none_or(|token| !token.kind().is_trivia()));
        let (left, operator) = (Expr::cast(parts.next()?.into_node()?)?, parts.next()?.into_token()?);
        Some((left, operator, parts.next().and_then(|right| Expr::cast(right.into_node()?))))
    }
}

impl<'a> Indexed<'a> {
    pub fn array(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }

    pub fn index(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 1)
    }
}

impl<'a> InState<'a> {
    pub fn process(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }

    pub fn state(self) -> Option<Name<'a>> {
        self.0.children().nth(1).and_then(Name::cast)
    }
}

impl<'a> Member<'a> {
    pub fn process(self) -> Option<Expr<'a>> {
        nth_expr(self.0, 0)
    }

    pub fn variable(self) -> Option<Name<'a>> {
        self.0.children().nth(1).and_then(Name::cast)
    }
}
