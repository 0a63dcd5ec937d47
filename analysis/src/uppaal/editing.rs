//! The syntax of UPPAAL's models, as the editor features need it.

use statelens_syntax::uppaal::{format, plain_tokens, unescape, xml_tokens};
use text_size::{TextRange, TextSize};

use super::tree::{self, Kind, Node};
use super::{Uppaal, expectation, model_of, parse_of};
use crate::Language;
use crate::database::Document;
use crate::frontend::{Comment, Editing, Frontend, formatted};
use crate::ide::{Expectation, FormatStyle};

/// An edge of an XML file, as the text format would have it.
pub(super) fn edge_as_text(edge: Node<'_>, source: &str, target: &str) -> String {
    let labels = [
        (Kind::SelectClause, "select"),
        (Kind::GuardClause, "guard"),
        (Kind::SyncClause, "sync"),
        (Kind::UpdateClause, "assign"),
        (Kind::WeightClause, "probability"),
    ];
    let written = labels.into_iter().filter_map(|(kind, word)| {
        let text = tree::one_line(edge.child(kind)?);
        (!text.is_empty()).then(|| format!(" {word} {text};"))
    });
    match String::from_iter(written) {
        none if none.is_empty() => format!("{source} -> {target} {{}}"),
        written => format!("{source} -> {target} {{{written} }}"),
    }
}

impl Editing for Uppaal {
    fn comments(&self, text: &str) -> Vec<Comment> {
        match self.0 {
            Language::Xta => Comment::among(text, plain_tokens(text)),
            _ if self.claims(text) => Comment::among(text, xml_tokens(text)),
            _ => Vec::new(),
        }
    }

    fn prose(&self, written: String) -> String {
        if self.0 == Language::Xml { unescape(&written).into_owned() } else { written }
    }

    fn is_name(&self, text: &str) -> bool {
        Kind::is_name(text)
    }

    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation {
        expectation::in_model(document, parse_of(document), &model_of(document).findings, before)
    }

    fn expectation_in_question(&self, before: &str) -> Expectation {
        expectation::in_flag(before)
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        let nodes = parse_of(document).root().path_to(offset);
        let is_label = |node: Node<'_>| (Kind::InvariantTag..=Kind::WeightTag).contains(&tree::operator(node));
        nodes
            .flat_map(|node| [node.range(), if is_label(node) { tree::code_range(node) } else { node.range() }])
            .collect()
    }

    fn blocks(&self, document: Document<'_>) -> Vec<TextRange> {
        let (mut blocks, mut containers) = (Vec::new(), vec![parse_of(document).root()]);
        while let Some(container) = containers.pop() {
            for child in container.children().filter(|child| !child.kind().is_expression()) {
                // A function folds from its head, and an `if` by its blocks.
                let is_body = container.kind() == Kind::Function || child.kind() == Kind::IfStatement;
                blocks.extend((!is_body).then(|| child.range()));
                containers.push(child);
            }
        }
        blocks
    }

    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
        (self.0 == Language::Xta).then(|| formatted(document, parse_of(document), format, style))
    }
}
