//! The syntax of DVE, as the editor features need it.

use statelens_syntax::dve::DveKind;
use text_size::{TextRange, TextSize};

use super::{Analysed, Dve, expectation};
use crate::database::Document;
use crate::frontend::{Comment, Editing, formatted};
use crate::ide::{Expectation, FormatStyle, Hint};

impl Editing for Dve {
    fn comments(&self, text: &str) -> Vec<Comment> {
        Comment::among(text, DveKind::tokens(text))
    }

    fn is_name(&self, text: &str) -> bool {
        DveKind::is_identifier(text)
    }

    fn expectation(&self, _: Document<'_>, before: &str) -> Expectation {
        expectation::in_model(before)
    }

    fn expectation_in_question(&self, before: &str) -> Expectation {
        expectation::in_question(before)
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        Analysed::of(document).parse.root().path_to(offset).map(|node| node.range()).collect()
    }

    fn blocks(&self, document: Document<'_>) -> Vec<TextRange> {
        let (mut blocks, mut containers) = (Vec::new(), vec![Analysed::of(document).parse.root()]);
        while let Some(container) = containers.pop() {
            blocks.extend(container.children().map(|child| child.range()));
            containers.extend(
                container
                    .children()
                    .filter(|child| matches!(child.kind(), DveKind::ProcessDefinition | DveKind::TransClause)),
            );
        }
        blocks
    }

    fn hints(&self, document: Document<'_>) -> Vec<Hint> {
        let file = Analysed::of(document);
        [&file.declarations.findings, &file.behaviour.findings]
            .into_iter()
            .flat_map(|findings| findings.hints.clone())
            .collect()
    }

    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
        Some(formatted(document, Analysed::of(document).parse, statelens_syntax::dve::format, style))
    }
}
