//! Turns an XML file into tokens: the tags that have a meaning, the text inside them, and trivia.
//!
//! The tags always balance, whatever the file does. No DTD is read, and no entity is expanded.

use std::ops::Range;

use xmlparser::{ElementEnd, StrSpan, Token, Tokenizer};

use super::Tokens;
use super::UppaalKind::{self, *};
use super::escapes::{Content, escape, push, stray_ampersand};
use crate::{SyntaxError, TextRange};

/// The tokenizer takes time to place each error, so a file with more is given up.
const MOST_ERRORS: usize = 20;

/// The name of the first element. If the XML breaks before one, `nta` where that tag comes later.
pub fn root_element(text: &str) -> Option<&str> {
    for token in Tokenizer::from(text) {
        match token {
            Ok(Token::ElementStart { span, .. }) => return Some(&span.as_str()[1..]),
            Ok(_) => {}
            Err(_) => break,
        }
    }
    text.contains("<nta>").then_some("nta")
}

pub(super) struct Lexed {
    pub(super) tokens: Tokens,
    pub(super) errors: Vec<SyntaxError>,
    /// Whether the structure is in doubt.
    pub(super) is_broken: bool,
}

struct Element<'t> {
    /// As `<label`.
    start: StrSpan<'t>,
    /// `None` if it means nothing to us.
    tag: Option<UppaalKind>,
}

impl<'t> Element<'t> {
    fn name(&self) -> &'t str {
        &self.start.as_str()[1..]
    }
}

struct Reader<'t> {
    text: &'t str,
    lexed: Lexed,
    open: Vec<Element<'t>>,
    /// The start tag that is being read, and its attributes so far.
    pending: Option<StrSpan<'t>>,
    attributes: Vec<(&'t str, StrSpan<'t>)>,
    content: Content,
    /// The end of the last piece of XML that was understood.
    position: usize,
}

pub(super) fn lex(text: &str) -> Lexed {
    let lexed = Lexed { tokens: vec![(Markup, 0)], errors: Vec::new(), is_broken: false };
    let (open, pending, attributes, content, position) = Default::default();
    let mut reader = Reader { text, lexed, open, pending, attributes, content, position };
    let mut tokenizer = Tokenizer::from(text);
    while let Some(token) = tokenizer.next() {
        match token {
            Ok(token) => reader.take(token),
            Err(error) => match reader.resume_after(error) {
                Some(at) => tokenizer = Tokenizer::from_fragment(text, at..text.len()),
                None => break,
            },
        }
    }
    if let Some(element) = reader.open.last() {
        let message = format!("this element never ends; close it with `</{}>`", element.name());
        reader.break_at(element.start.range(), message);
    }
    while !reader.open.is_empty() {
        reader.close(text.len()..text.len());
    }
    reader.lexed.tokens.pop_if(|last| *last == (Markup, text.len() as u32));
    reader.lexed
}

fn tag_of(parent: UppaalKind, name: &str, label: &str) -> Option<UppaalKind> {
    Some(match (parent, name, label) {
        (File, "nta", _) => RootTag,
        (RootTag | TemplateTag, "declaration", _) | (RootTag, "instantiation", _) => DeclarationTag,
        (RootTag, "template", _) => TemplateTag,
        (RootTag, "system", _) => SystemTag,
        (RootTag, "queries", _) => QueriesTag,
        (QueriesTag, "query", _) => QueryTag,
        (QueryTag, "formula", _) => FormulaTag,
        (TemplateTag | LocationTag, "name", _) => NameTag,
        (TemplateTag, "parameter", _) => ParameterTag,
        (TemplateTag, "location", _) => LocationTag,
        (TemplateTag, "branchpoint", _) => BranchpointTag,
        (TemplateTag, "init", _) => InitTag,
        (TemplateTag, "transition", _) => TransitionTag,
        (LocationTag, "urgent", _) => UrgentTag,
        (LocationTag, "committed", _) => CommittedTag,
        (LocationTag, "label", "invariant") => InvariantTag,
        (LocationTag, "label", "exponentialrate") => RateTag,
        (TransitionTag, "source", _) => SourceTag,
        (TransitionTag, "target", _) => TargetTag,
        (TransitionTag, "label", "select") => SelectTag,
        (TransitionTag, "label", "guard") => GuardTag,
        (TransitionTag, "label", "synchronisation") => SyncTag,
        (TransitionTag, "label", "assignment") => UpdateTag,
        (TransitionTag, "label", "probability") => WeightTag,
        _ => return None,
    })
}

/// What UPPAAL also writes there, and what leaves the behaviour as it is.
fn is_ignored(parent: UppaalKind, name: &str, label: &str) -> bool {
    match (parent, name) {
        (LocationTag | TransitionTag, "label") => label.starts_with("comment") || label.starts_with("testcode"),
        (LocationTag | TransitionTag | TemplateTag, _) => name == "nail",
        _ => !has_text(parent),
    }
}

fn has_text(tag: UppaalKind) -> bool {
    matches!(tag, DeclarationTag | NameTag | ParameterTag | SystemTag | FormulaTag)
        || (InvariantTag..=WeightTag).contains(&tag)
}

fn text_range(range: Range<usize>) -> TextRange {
    TextRange::new((range.start as u32).into(), (range.end as u32).into())
}

impl<'t> Reader<'t> {
    fn is_in_text(&self) -> bool {
        self.open.last().and_then(|element| element.tag).is_some_and(has_text)
    }

    fn report(&mut self, range: Range<usize>, message: String, replacement: Option<String>) {
        if !self.lexed.is_broken && self.lexed.errors.len() < MOST_ERRORS {
            let range = text_range(range);
            let fix = replacement.map(|text| (range, text));
            self.lexed.errors.push(SyntaxError { code: "xml", range, message, fix });
        }
    }

    fn break_at(&mut self, range: Range<usize>, message: String) {
        self.report(range, message, None);
        self.lexed.is_broken = true;
    }

    fn take(&mut self, token: Token<'t>) {
        self.position = token.span().end();
        match token {
            Token::ElementStart { span, .. } => {
                self.pending = Some(span);
                self.attributes.clear();
            }
            Token::Attribute { local, value, .. } => {
                self.check_escapes(value);
                self.attributes.push((local.as_str(), value));
            }
            Token::ElementEnd { end: ElementEnd::Open, .. } => self.open(),
            Token::ElementEnd { end: ElementEnd::Empty, span } => {
                self.open();
                self.close(span.range());
            }
            Token::ElementEnd { span, .. } => self.end_tag(span),
            Token::Text { text } => {
                self.check_escapes(text);
                if self.is_in_text() {
                    self.content.push_escaped(self.text, text.range());
                }
            }
            Token::Cdata { text, .. } if self.is_in_text() => self.content.push_verbatim(self.text, text.range()),
            _ => {}
        }
    }

    fn check_escapes(&mut self, piece: StrSpan<'t>) {
        let Some(at) = stray_ampersand(piece.as_str()) else { return };
        let (start, rest) = (piece.start() + at, &piece.as_str()[at..]);
        let after_name = rest[1..].trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#');
        if after_name.starts_with(';') && after_name.len() + 1 < rest.len() {
            let entity = &rest[..=rest.len() - after_name.len()];
            let message =
                format!("`{entity}` is none of XML's own escapes, and entities are never expanded; write it out");
            self.break_at(start..start + entity.len(), message);
        } else {
            let written = if rest.starts_with("&&") { "&&" } else { "&" };
            let message = format!("in XML, write `{written}` as `{}`", escape(written));
            self.report(start..start + written.len(), message, Some(escape(written)));
        }
    }

    fn attribute(&self, name: &str) -> Option<StrSpan<'t>> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|&(_, value)| value)
    }

    fn open(&mut self) {
        let Some(start) = self.pending.take() else { return };
        let mut element = Element { start, tag: None };
        let (name, label) = (element.name(), self.attribute("kind").map_or("", |kind| kind.as_str()));
        if let Some(parent) = self.open.last().map_or(Some(File), |parent| parent.tag) {
            element.tag = tag_of(parent, name, label);
            // A misspelt guard must not be dropped in silence.
            if element.tag.is_none() && !is_ignored(parent, name, label) {
                let shown = if name == "label" { format!("<label kind=\"{label}\">") } else { format!("<{name}>") };
                self.break_at(start.range(), format!("UPPAAL has no `{shown}` here; check its spelling, or remove it"));
            }
        }
        let mut names = Vec::from_iter(self.attributes.iter().map(|&(name, _)| name));
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1] && element.tag > Some(RootTag)) {
            self.break_at(start.range(), format!("this element has `{}` twice; remove one", pair[0]));
        }
        if let Some(tag) = element.tag {
            push(&mut self.lexed.tokens, tag, start.range());
            let id = match tag {
                LocationTag | BranchpointTag => self.attribute("id"),
                InitTag | SourceTag | TargetTag => self.attribute("ref"),
                _ => None,
            };
            id.into_iter().for_each(|id| push(&mut self.lexed.tokens, IdText, id.range()));
        }
        self.open.push(element);
    }

    fn close(&mut self, end_tag: Range<usize>) {
        if self.open.pop().is_some_and(|element| element.tag.is_some()) {
            std::mem::take(&mut self.content).lex(&mut self.lexed.tokens);
            push(&mut self.lexed.tokens, End, end_tag.start..end_tag.start);
            push(&mut self.lexed.tokens, EndTag, end_tag);
        }
    }

    fn end_tag(&mut self, span: StrSpan<'t>) {
        let name = span.as_str().trim_start_matches("</").trim_end_matches('>').trim_end();
        let innermost = self.open.last().map(Element::name);
        if innermost != Some(name) {
            let message = match innermost {
                Some(open) => format!("expected `</{open}>`, found `</{name}>`"),
                None => format!("`</{name}>` closes nothing; remove it"),
            };
            self.break_at(span.range(), message);
            // The end tag before it may be missing.
            if self.open.iter().nth_back(1).is_some_and(|outer| outer.name() == name) {
                self.close(span.start()..span.start());
            }
        }
        self.close(span.range());
    }

    /// Reports the error, and says where to go on, if anywhere.
    fn resume_after(&mut self, error: xmlparser::Error) -> Option<usize> {
        let start = self.pending.take().map_or(self.position, |tag| tag.start());
        let rest = &self.text[start..];
        let is_operator =
            self.is_in_text() && rest.starts_with('<') && !rest.starts_with("</") && !rest.starts_with("<![");
        if is_operator && self.lexed.errors.len() < MOST_ERRORS && !self.lexed.is_broken {
            self.report(start..start + 1, "in XML, write `<` as `&lt;`".to_owned(), Some("&lt;".to_owned()));
            self.content.push_verbatim(self.text, start..start + 1);
            self.position = start + 1;
            return Some(self.position);
        }
        let (message, place) = describe(error);
        let line: usize = self.text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
        let found = self.text[line..].char_indices().nth(place.col as usize - 1);
        let range = found.map_or(self.text.len()..self.text.len(), |(at, c)| line + at..line + at + c.len_utf8());
        self.break_at(range, message);
        None
    }
}

fn describe(error: xmlparser::Error) -> (String, xmlparser::TextPos) {
    use xmlparser::Error::*;
    use xmlparser::StreamError::*;
    let (what, cause) = match error {
        InvalidDeclaration(cause, _) | InvalidPI(cause, _) => ("XML declaration", cause),
        InvalidComment(cause, _) => ("XML comment", cause),
        InvalidDoctype(cause, _) | InvalidEntity(cause, _) => ("`DOCTYPE`", cause),
        InvalidElement(cause, _) | InvalidAttribute(cause, _) => ("tag", cause),
        InvalidCdata(cause, _) => ("`CDATA` section", cause),
        InvalidCharData(cause, _) => ("text", cause),
        UnknownToken(place) => return ("XML allows no such text here; remove it".to_owned(), place),
    };
    let (advice, place) = match cause {
        UnexpectedEndOfStream => ("it never ends".to_owned(), error.pos()),
        InvalidChar(_, wanted, place) => (format!("expected `{}`", char::from(wanted)), place),
        InvalidQuote(_, place) => ("put the value in quotes".to_owned(), place),
        InvalidSpace(_, place) => ("expected a space or `>`".to_owned(), place),
        InvalidString(wanted, place) => (format!("expected `{wanted}`"), place),
        NonXmlChar(_, place) => ("remove this control character".to_owned(), place),
        InvalidName => ("expected a name, or `>`".to_owned(), error.pos()),
        InvalidCommentData | InvalidCommentEnd => ("it cannot hold `--`".to_owned(), error.pos()),
        InvalidCharacterData => ("write `]]>` as `]]&gt;`".to_owned(), error.pos()),
        _ => ("check its spelling".to_owned(), error.pos()),
    };
    (format!("this {what} is not well-formed; {advice}"), place)
}
