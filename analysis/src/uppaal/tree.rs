//! Ways to read the syntax tree that are the same for the text format and for XML.

use std::borrow::Cow;

use statelens_syntax::Kind as _;
pub(super) use statelens_syntax::uppaal::UppaalKind as Kind;
use statelens_syntax::uppaal::unescape;
use text_size::TextRange;

pub(super) type Node<'t> = statelens_syntax::Node<'t, Kind>;
pub(super) type Token<'t> = statelens_syntax::Token<'t, Kind>;
pub(super) type Parse = statelens_syntax::Parse<Kind>;

/// Its children, with those of each section in place of the section.
pub(super) fn items(node: Node<'_>) -> Vec<Node<'_>> {
    let flatten = |child| if Node::kind(child) == Kind::Section { items(child) } else { vec![child] };
    node.children().flat_map(flatten).collect()
}

pub(super) fn items_of(node: Node<'_>, kind: Kind) -> impl Iterator<Item = Node<'_>> {
    items(node).into_iter().filter(move |item| item.kind() == kind)
}

pub(super) fn name_of(node: Node<'_>) -> Option<Node<'_>> {
    items_of(node, Kind::Name).next()
}

pub(super) fn operands(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.children().filter(|child| child.kind().is_expression())
}

/// The kind of its own first token.
pub(super) fn operator(node: Node<'_>) -> Kind {
    node.tokens().next().map_or(Kind::Error, Token::kind)
}

/// The text of its own first token: a name, a literal or an operator.
pub(super) fn word(node: Node<'_>) -> Cow<'_, str> {
    unescape(node.tokens().next().map_or("", Token::text))
}

/// Its tokens and those below it, without trivia and tags.
pub(super) fn code_tokens(node: Node<'_>) -> impl Iterator<Item = Token<'_>> {
    let is_code = |kind: Kind| !kind.is_trivia() && (kind < Kind::RootTag || kind == Kind::Error);
    node.tokens_in(node.range()).filter(move |token| is_code(token.kind()))
}

/// Without the tags around it.
pub(super) fn code_range(node: Node<'_>) -> TextRange {
    code_tokens(node).map(Token::range).reduce(TextRange::cover).unwrap_or(node.range())
}

/// Its code on one line, without comments and escapes.
pub(super) fn one_line(node: Node<'_>) -> String {
    let (mut line, mut end) = (String::new(), None);
    for token in code_tokens(node) {
        if end.is_some_and(|end| end < token.range().start()) {
            line.push(' ');
        }
        line += &unescape(token.text());
        end = Some(token.range().end());
    }
    line
}

/// The range of its first token.
pub(super) fn head(node: Node<'_>) -> TextRange {
    let mut tokens = node.tokens_in(node.range());
    tokens.find(|token| !token.kind().is_trivia()).map_or(TextRange::empty(node.range().start()), Token::range)
}
