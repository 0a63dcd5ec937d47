//! Ways into the VML tree. Any part may be missing in a file with errors.

use statelens_syntax::vml::Node;
use statelens_syntax::vml::VmlKind::{self, *};

pub(super) fn of_kind(node: Node<'_>, kind: VmlKind) -> impl Iterator<Item = Node<'_>> {
    node.children().filter(move |child| child.kind() == kind)
}

/// Its children, without skipped text.
pub(super) fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    node.children().filter(|child| child.kind() != Error).collect()
}

pub(super) fn first_token(node: Node<'_>) -> VmlKind {
    node.tokens().next().map_or(End, |token| token.kind())
}

/// The text of a name or a literal.
pub(super) fn word(node: Node<'_>) -> &str {
    node.tokens().next().map_or("", |token| token.text())
}

/// The entries of every section of a unit that has this keyword.
pub(super) fn entries(unit: Node<'_>, keyword: VmlKind) -> impl Iterator<Item = Node<'_>> {
    of_kind(unit, Section).filter(move |section| first_token(*section) == keyword).flat_map(Node::children)
}

pub(super) fn expressions(unit: Node<'_>, keyword: VmlKind) -> impl Iterator<Item = Node<'_>> {
    entries(unit, keyword).filter(|entry| entry.kind() == Statement).filter_map(|entry| parts(entry).first().copied())
}
