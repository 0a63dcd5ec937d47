//! Where DVE wants spaces and line breaks.

use rowan::NodeOrToken;

use super::DveKind::{self, *};
use super::ast::Node;
use crate::layout::{FormatStyle, Gap, Layout, line_end_of};
use crate::parser::Parse;
use crate::tree::Kind;

/// `None` if the text has a syntax error, since its layout may then be what shows the intent.
pub fn format(parse: &Parse<DveKind>, style: &FormatStyle) -> Option<String> {
    if !parse.errors.is_empty() {
        return None;
    }
    let mut printer = Printer { layout: Layout::default(), gap: Gap::None, starts_item: true, level: 0, rank: 0 };
    printer.node(parse.root());
    let text = parse.root().to_string();
    let formatted = printer.layout.print(style, line_end_of(&text));
    words(&formatted).eq(words(&text)).then_some(formatted)
}

/// Equal words mean an equal model.
fn words(text: &str) -> impl Iterator<Item = &str> {
    DveKind::tokens(text).filter(|(kind, _)| *kind != Whitespace).map(|(_, range)| text[range].trim_end())
}

struct Printer<'t> {
    layout: Layout<'t>,
    /// The gap for the next token.
    gap: Gap,
    /// Whether the next token starts a line of its own level, and not the rest of a long one.
    starts_item: bool,
    level: usize,
    /// How deep in brackets and lists the next token is. Lines break at low ranks first.
    rank: u32,
}

fn is_block(kind: DveKind) -> bool {
    matches!(kind, ProcessDefinition | Loop)
}

impl<'t> Printer<'t> {
    fn node(&mut self, node: Node<'t>) {
        let (parent, level) = (node.kind(), self.level);
        let mut previous: Option<DveKind> = None;
        self.rank += u32::from(matches!(parent, Parenthesized | Indexed | List | Assignment | Assertion | Declarator));
        for element in node.elements() {
            let (kind, is_node) = match element {
                NodeOrToken::Token(token) if token.kind().is_trivia() => {
                    self.layout.trivia(token);
                    continue;
                }
                NodeOrToken::Token(token) => (token.kind(), false),
                NodeOrToken::Node(child) => (child.kind(), true),
            };
            let closes_block = kind == CloseBrace && (is_block(parent) || parent == Transition);
            if let Some(previous) = previous {
                self.gap = self.gap_between(parent, previous, kind, is_node);
                self.starts_item = self.gap >= Gap::Grouped || closes_block;
                self.level = level + usize::from(self.gap >= Gap::Grouped && parent != File && !closes_block);
            }
            match element {
                NodeOrToken::Node(child) => self.node(child),
                NodeOrToken::Token(token) => {
                    let indent = self.level + usize::from(!self.starts_item);
                    self.layout.token(token.text(), self.gap, indent, indent + usize::from(closes_block));
                    match (parent, kind) {
                        (Transition, OpenBrace) => self.layout.open_group(),
                        (Transition, CloseBrace) => self.layout.close_group(),
                        _ => {}
                    }
                }
            }
            previous = Some(kind);
        }
        self.rank -= u32::from(matches!(parent, Parenthesized | Indexed | List | Assignment | Assertion | Declarator));
        self.level = level;
    }

    fn gap_between(&self, parent: DveKind, previous: DveKind, next: DveKind, next_is_node: bool) -> Gap {
        let stands_apart = |kind| is_block(kind) || kind == SystemLine;
        match (parent, previous, next) {
            (File, ..) if stands_apart(previous) || stands_apart(next) => Gap::Paragraph,
            (File, ..) => Gap::Line,
            (_, _, Comma | Semicolon) => Gap::None,
            (ProcessDefinition | Loop, _, CloseBrace) | (Loop, _, Instance | Loop) => Gap::Line,
            (_, _, Parameters | Arguments)
            | (ExpressionDefinition, _, OpenParen | CloseParen)
            | (Loop, OpenParen, _)
            | (Loop, _, CloseParen) => Gap::None,
            (ProcessDefinition, ..) if next_is_node && next != Name => Gap::Line,
            (TransClause, ..) => Gap::Line,
            (Transition, OpenBrace, CloseBrace) => Gap::None,
            (Transition, _, CloseBrace) => Gap::Grouped,
            (Transition, ..) if next_is_node && next != Name => Gap::Grouped,
            (_, Comma, _) => Gap::Fill(self.rank * 2),
            (Binary, _, And | AndAnd | Or | OrOr | Imply) => Gap::Fill(self.rank * 2 + 1),
            (Unary, Not, _) => Gap::Space,
            (
                Unary | InState | Member | Indexed | Size | Parenthesized | List | TypeList | Parameters | Arguments,
                ..,
            ) => Gap::None,
            (Declarator, _, Size)
            | (Assertion, _, Colon)
            | (SyncClause, Bang | Question, _)
            | (SyncClause, _, Bang | Question) => Gap::None,
            _ => Gap::Space,
        }
    }
}
