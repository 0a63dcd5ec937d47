//! UPPAAL's timed automata. The text format, the XML format and files of queries share one kind of tree.

mod declarations;
mod escapes;
mod expressions;
mod format;
mod kind;
mod markup;
mod queries;
mod statements;
mod templates;
#[cfg(test)]
mod tests;
mod xml;

pub use escapes::{escape, unescape};
pub use format::format;
pub use kind::UppaalKind;
pub use markup::root_element;

use crate::parser::{Parse, Parser};
use crate::{TextRange, TextSize};

type P<'t> = Parser<'t, UppaalKind>;

/// Each token with its start. An `End` among them has no text, and ends a label or a query.
type Tokens = Vec<(UppaalKind, u32)>;

pub fn parse_xta(text: &str) -> Parse<UppaalKind> {
    let mut parser = Parser::new(text);
    declarations::file(&mut parser);
    parser.finish(UppaalKind::File)
}

/// The tokens of the tree have the text of the file, escapes included.
pub fn parse_xml(text: &str) -> Parse<UppaalKind> {
    let lexed = markup::lex(text);
    let mut parser = Parser::of_tokens(text, lexed.tokens);
    xml::file(&mut parser);
    let mut parse = parser.finish(UppaalKind::File);
    if lexed.is_broken {
        parse.damaged = vec![TextRange::up_to(TextSize::of(text))];
    }
    // What is not XML has no further errors.
    if !lexed.errors.is_empty() {
        parse.errors = lexed.errors;
    }
    parse
}

/// A `.q` file, with a query on each line.
pub fn parse_queries(text: &str) -> Parse<UppaalKind> {
    let mut parser = Parser::of_tokens(text, queries::lex_lines(text));
    queries::file(&mut parser);
    parser.finish(UppaalKind::File)
}

/// One query. It may have XML's escapes, as it does in a comment of an XML file.
pub fn parse_query(text: &str) -> Parse<UppaalKind> {
    let mut parser = Parser::of_tokens(text, escapes::lex_leniently(text));
    queries::query(&mut parser);
    parser.finish(UppaalKind::File)
}

/// One expression, read as [`parse_query`] reads it.
pub fn parse_expression(text: &str) -> Parse<UppaalKind> {
    let mut parser = Parser::of_tokens(text, escapes::lex_leniently(text));
    expressions::to_end(&mut parser, |p| expressions::value(p).map(drop));
    parser.finish(UppaalKind::File)
}

/// The tokens of an XML file, with trivia.
pub fn xml_tokens(text: &str) -> Vec<(UppaalKind, TextRange)> {
    with_ranges(text, &markup::lex(text).tokens)
}

/// The tokens of any other text, with trivia.
pub fn plain_tokens(text: &str) -> Vec<(UppaalKind, TextRange)> {
    with_ranges(text, &escapes::lex_leniently(text))
}

fn with_ranges(text: &str, tokens: &Tokens) -> Vec<(UppaalKind, TextRange)> {
    let ends = tokens.iter().skip(1).map(|&(_, start)| start).chain([text.len() as u32]);
    tokens.iter().zip(ends).map(|(&(kind, start), end)| (kind, TextRange::new(start.into(), end.into()))).collect()
}
