//! The machinery of every parser: a token cursor, a tree builder and error recovery.
//!
//! A grammar rule returns `None` at its first error, and that unwinds to the enclosing
//! [`item`](Parser::item), such as a declaration. The item skips what is left of itself and is
//! recorded as damaged, so that analysis draws no conclusions from it.

use logos::Logos;
use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::lookalike::Lookalike;
use crate::tree::{Kind, Node};

/// An error this few tokens after the last one is taken for its echo.
const TOKENS_TO_TRUST: u32 = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub code: &'static str,
    pub range: TextRange,
    pub message: String,
    /// An edit that is likely to mend it.
    pub fix: Option<(TextRange, String)>,
}

#[derive(Clone, Debug)]
pub struct Parse<K> {
    green: GreenNode,
    pub errors: Vec<SyntaxError>,
    /// The items that have an error, in order and apart.
    pub damaged: Vec<TextRange>,
    /// Where a declaration lacks its name.
    pub lost_names: Vec<TextSize>,
    kind: std::marker::PhantomData<K>,
}

impl<K: Kind> Parse<K> {
    pub fn root(&self) -> Node<'_, K> {
        Node::root(&self.green)
    }

    pub fn touches_damage(&self, range: TextRange) -> bool {
        let next = self.damaged.partition_point(|damage| damage.end() <= range.start());
        self.damaged.get(next).is_some_and(|damage| damage.start() < range.end())
    }
}

/// Where a node will start.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    children: usize,
    offset: TextSize,
}

pub(crate) struct Parser<'t, K> {
    text: &'t str,
    /// Each with its start. The last is `END`.
    tokens: Vec<(K, u32)>,
    /// The first token that is not in the tree.
    unbuilt: usize,
    /// The first token from there on that is not trivia.
    position: usize,
    previous: TextRange,
    /// The finished children of all open nodes.
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// The token last made for each kind, which spares most tokens a look-up.
    recent: Vec<Option<GreenToken>>,
    interned: FxHashMap<(u16, &'t str), GreenToken>,
    leaves: FxHashMap<(u16, &'t str), GreenNode>,
    errors: Vec<SyntaxError>,
    damaged: Vec<TextRange>,
    lost_names: Vec<TextSize>,
    tokens_since_error: u32,
    pub(crate) depth: u32,
}

impl<'t, K: Kind> Parser<'t, K> {
    /// `text` must be shorter than 4 GiB.
    pub(crate) fn new(text: &'t str) -> Self
    where
        K: Logos<'t, Source = str, Extras = ()>,
    {
        let lexed = K::lexer(text).spanned().map(|(kind, span)| (kind.unwrap_or(K::ERROR), span.start as u32));
        let mut tokens = Vec::with_capacity(text.len() / 2);
        tokens.extend(lexed);
        Self::of_tokens(text, tokens)
    }

    /// Each token has its start. An `END` among them stops every rule, until [`Parser::bump_as`] passes it.
    pub(crate) fn of_tokens(text: &'t str, mut tokens: Vec<(K, u32)>) -> Self {
        tokens.push((K::END, text.len() as u32));
        let mut parser = Self {
            text,
            tokens,
            unbuilt: 0,
            position: 0,
            previous: TextRange::default(),
            children: Vec::new(),
            recent: Vec::new(),
            interned: FxHashMap::default(),
            leaves: FxHashMap::default(),
            errors: Vec::new(),
            damaged: Vec::new(),
            lost_names: Vec::new(),
            tokens_since_error: TOKENS_TO_TRUST,
            depth: 0,
        };
        parser.position = parser.skip_trivia(0);
        parser
    }

    pub(crate) fn finish(mut self, root: K) -> Parse<K> {
        self.build_until(self.tokens.len() - 1);
        let green = GreenNode::new(SyntaxKind(root.to_raw()), self.children);
        Parse {
            green,
            errors: self.errors,
            damaged: self.damaged,
            lost_names: self.lost_names,
            kind: std::marker::PhantomData,
        }
    }

    fn skip_trivia(&self, mut position: usize) -> usize {
        while self.tokens[position].0.is_trivia() {
            position += 1;
        }
        position
    }

    pub(crate) fn current(&self) -> K {
        self.tokens[self.position].0
    }

    pub(crate) fn at(&self, kind: K) -> bool {
        self.current() == kind
    }

    /// The next `N` tokens, starting with the current one.
    pub(crate) fn peek<const N: usize>(&self) -> [K; N] {
        let mut position = self.position;
        std::array::from_fn(|_| {
            let kind = self.tokens[position].0;
            if kind != K::END {
                position = self.skip_trivia(position + 1);
            }
            kind
        })
    }

    /// The tokens from the current one on.
    pub(crate) fn upcoming(&self) -> impl Iterator<Item = K> {
        self.tokens[self.position..].iter().map(|&(kind, _)| kind).filter(|kind| !kind.is_trivia())
    }

    fn range_of(&self, position: usize) -> TextRange {
        let start = self.tokens[position].1;
        TextRange::new(start.into(), self.tokens.get(position + 1).map_or(start, |next| next.1).into())
    }

    pub(crate) fn current_range(&self) -> TextRange {
        self.range_of(self.position)
    }

    pub(crate) fn current_text(&self) -> &'t str {
        &self.text[self.current_range()]
    }

    /// That of the token after the current one.
    pub(crate) fn text_of_next(&self) -> &'t str {
        if self.at(K::END) { "" } else { &self.text[self.range_of(self.skip_trivia(self.position + 1))] }
    }

    pub(crate) fn previous_text(&self) -> &'t str {
        &self.text[self.previous]
    }

    pub(crate) fn is_at_line_start(&self) -> bool {
        self.text[TextRange::new(self.previous.end(), self.current_range().start())].contains(['\n', '\r'])
    }

    pub(crate) fn is_unindented(&self) -> bool {
        self.text[..self.current_range().start().into()].ends_with(['\n', '\r'])
    }

    fn green_token(&mut self, position: usize) -> GreenToken {
        let (raw, text) = (self.tokens[position].0.to_raw(), &self.text[self.range_of(position)]);
        if self.recent.len() <= raw.into() {
            self.recent.resize(usize::from(raw) + 1, None);
        }
        match &mut self.recent[usize::from(raw)] {
            Some(token) if token.text().len() == text.len() && token.text().bytes().eq(text.bytes()) => token.clone(),
            recent => {
                let token = self.interned.entry((raw, text)).or_insert_with(|| GreenToken::new(SyntaxKind(raw), text));
                recent.insert(token.clone()).clone()
            }
        }
    }

    fn build_until(&mut self, end: usize) {
        while self.unbuilt < end {
            let token = self.green_token(self.unbuilt);
            self.children.push(token.into());
            self.unbuilt += 1;
        }
    }

    fn advance(&mut self) {
        self.previous = self.current_range();
        self.position = self.skip_trivia(self.position + 1);
        self.tokens_since_error = self.tokens_since_error.saturating_add(1);
    }

    pub(crate) fn bump(&mut self) {
        if !self.at(K::END) {
            self.build_until(self.position + 1);
            self.advance();
        }
    }

    /// Takes a word that is a keyword only in this place.
    pub(crate) fn bump_as(&mut self, kind: K) {
        self.tokens[self.position].0 = kind;
        self.bump();
    }

    /// Makes a node of the current token alone. Equal ones share their memory.
    pub(crate) fn leaf(&mut self, kind: K) {
        self.build_until(self.position);
        let (raw, token_kind, text) = (kind.to_raw(), SyntaxKind(self.current().to_raw()), self.current_text());
        let make = || GreenNode::new(SyntaxKind(raw), [GreenToken::new(token_kind, text).into()]);
        self.children.push(self.leaves.entry((raw, text)).or_insert_with(make).clone().into());
        self.unbuilt += 1;
        self.advance();
    }

    pub(crate) fn eat(&mut self, kind: K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(crate) fn mark(&mut self) -> Mark {
        self.build_until(self.position);
        Mark { children: self.children.len(), offset: self.current_range().start() }
    }

    /// Makes a node of everything since `mark`. The mark can be used again, for a node around it.
    pub(crate) fn wrap(&mut self, mark: Mark, kind: K) {
        // A rule that gave up may have built the trivia before a node that it never filled.
        let is_trivia = |child: &&NodeOrToken<_, GreenToken>| {
            child.as_token().is_some_and(|token| K::from_raw(token.kind().0).is_trivia())
        };
        let end = self.children.len() - self.children[mark.children..].iter().rev().take_while(is_trivia).count();
        if end > mark.children {
            let node = GreenNode::new(SyntaxKind(kind.to_raw()), self.children.drain(mark.children..end));
            self.children.insert(mark.children, node.into());
        }
    }

    pub(crate) fn node<T>(&mut self, kind: K, rule: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = rule(self);
        self.wrap(mark, kind);
        result
    }

    /// A node that recovers by itself: if `rule` fails, it goes on to a token that `resumes` accepts.
    pub(crate) fn item(
        &mut self,
        kind: K,
        rule: impl FnOnce(&mut Self) -> Option<()>,
        resumes: impl Fn(&Self) -> bool,
    ) {
        let mark = self.mark();
        if rule(self).is_none() {
            self.recover(mark, resumes);
        }
        self.wrap(mark, kind);
    }

    /// Skips to a token that `resumes` accepts, and records all since `mark` as damaged.
    pub(crate) fn recover(&mut self, mark: Mark, resumes: impl Fn(&Self) -> bool) {
        self.node(K::ERROR, |parser| {
            while !parser.at(K::END) && !resumes(parser) {
                parser.bump();
            }
        });
        self.tokens_since_error = 0;
        self.damage(mark);
    }

    pub(crate) fn damage(&mut self, mark: Mark) {
        let mut range = TextRange::new(mark.offset.min(self.previous.start()), self.previous.end());
        while let Some(earlier) = self.damaged.pop_if(|earlier| earlier.end() >= range.start()) {
            range = range.cover(earlier);
        }
        self.damaged.push(range);
    }

    /// Parses the name in a declaration, and notes if it is lost.
    pub(crate) fn declared(&mut self, name: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        name(self).or_else(|| {
            self.lost_names.push(self.current_range().start());
            None
        })
    }

    pub(crate) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Says that what follows is no echo of the last error.
    pub(crate) fn forget_error(&mut self) {
        self.tokens_since_error = TOKENS_TO_TRUST;
    }

    /// Reports an error, unless it is the echo of the last one. Always `None`.
    pub(crate) fn report<T>(&mut self, error: SyntaxError) -> Option<T> {
        if self.tokens_since_error >= TOKENS_TO_TRUST {
            self.errors.push(error);
        }
        self.tokens_since_error = 0;
        None
    }

    /// Reports an error at the current token, with a text to put in its place.
    pub(crate) fn fail<T>(&mut self, message: impl Into<String>, replacement: Option<&str>) -> Option<T> {
        let range = self.current_range();
        let fix = replacement.map(|text| (range, text.to_owned()));
        self.report(SyntaxError { code: "syntax", range, message: message.into(), fix })
    }

    /// Reports that the current token is not `what`.
    pub(crate) fn expected<T>(&mut self, what: &str) -> Option<T> {
        let text = self.current_text();
        match text.chars().next() {
            None => self.missing(what, None),
            Some(_) if text.starts_with("/*") => {
                let range = TextRange::at(self.current_range().start(), 2.into());
                let message = "this comment never ends; close it with `*/`".to_owned();
                self.report(SyntaxError { code: "syntax", range, message, fix: None })
            }
            Some(character) if self.at(K::ERROR) => {
                let number = format!("U+{:04X}", u32::from(character));
                match Lookalike::of(character) {
                    Some(lookalike) => self.fail(lookalike.message(), Some(lookalike.plain)),
                    None if character.is_control() => {
                        self.fail(format!("unexpected control character {number}; remove it"), Some(""))
                    }
                    None => self.fail(format!("unexpected character `{character}` ({number}); expected {what}"), None),
                }
            }
            Some(_) => {
                let shown: String = text.chars().take(40).take_while(|character| !character.is_whitespace()).collect();
                self.fail(format!("expected {what}, found `{shown}`"), None)
            }
        }
    }

    /// Reports that `what` should follow the previous token.
    pub(crate) fn missing<T>(&mut self, what: &str, insertion: Option<&str>) -> Option<T> {
        let range = self.previous;
        let message = match &self.text[range] {
            "" => format!("expected {what}"),
            previous => format!("expected {what} after `{}`", previous.chars().take(40).collect::<String>()),
        };
        let fix = insertion.map(|text| (TextRange::empty(range.end()), text.to_owned()));
        self.report(SyntaxError { code: "syntax", range, message, fix })
    }

    /// Takes the punctuation or keyword `spelling`. If its line ends first, the error is there.
    pub(crate) fn expect(&mut self, kind: K, spelling: &str) -> Option<()> {
        if self.eat(kind) {
            return Some(());
        }
        let what = format!("`{spelling}`");
        if !self.at(K::ERROR) && (self.at(K::END) || self.is_at_line_start()) {
            self.missing(&what, Some(spelling))
        } else {
            self.expected(&what)
        }
    }

    /// One or more of `element`, with `separator` between.
    pub(crate) fn separated(&mut self, separator: K, mut element: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        element(self)?;
        while self.eat(separator) {
            element(self)?;
        }
        Some(())
    }
}
