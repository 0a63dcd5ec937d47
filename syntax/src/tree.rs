//! Cursors over a rowan green tree.
//!
//! Rowan's own cursors allocate at every node and cannot cross threads. These are a reference and
//! an offset, which makes a walk of a large file several times faster.

use std::fmt::{self, Debug, Write};
use std::marker::PhantomData;

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

/// The kinds of token and node of one language.
pub trait Kind: Copy + Eq + Debug + 'static {
    /// What the parser sees past the last token.
    const END: Self;
    /// A node of skipped tokens, or a character that is no token.
    const ERROR: Self;

    fn to_raw(self) -> u16;
    fn from_raw(raw: u16) -> Self;
    /// White space or a comment.
    fn is_trivia(self) -> bool;
    fn is_comment(self) -> bool;
}

#[derive(Clone, Copy)]
pub struct Node<'a, K> {
    green: &'a GreenNodeData,
    start: TextSize,
    kind: PhantomData<K>,
}

#[derive(Clone, Copy)]
pub struct Token<'a, K> {
    green: &'a GreenTokenData,
    start: TextSize,
    kind: PhantomData<K>,
}

pub type Element<'a, K> = NodeOrToken<Node<'a, K>, Token<'a, K>>;

impl<'a, K: Kind> Token<'a, K> {
    pub fn kind(self) -> K {
        K::from_raw(self.green.kind().0)
    }

    pub fn text(self) -> &'a str {
        self.green.text()
    }

    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }
}

impl<'a, K: Kind> Node<'a, K> {
    pub(crate) fn root(green: &'a GreenNodeData) -> Self {
        Self { green, start: 0.into(), kind: PhantomData }
    }

    pub fn kind(self) -> K {
        K::from_raw(self.green.kind().0)
    }

    /// Only the root's range starts or ends with trivia.
    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }

    pub fn elements(self) -> impl Iterator<Item = Element<'a, K>> + use<'a, K> {
        let mut next = self.start;
        self.green.children().map(move |child| {
            let (start, kind) = (next, PhantomData);
            next += child.text_len();
            match child {
                NodeOrToken::Node(green) => NodeOrToken::Node(Node { green, start, kind }),
                NodeOrToken::Token(green) => NodeOrToken::Token(Token { green, start, kind }),
            }
        })
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a, K>> + use<'a, K> {
        self.elements().filter_map(NodeOrToken::into_node)
    }

    /// Its own tokens, without trivia.
    pub fn tokens(self) -> impl Iterator<Item = Token<'a, K>> + use<'a, K> {
        self.elements().filter_map(NodeOrToken::into_token).filter(|token| !token.kind().is_trivia())
    }

    pub fn child(self, kind: K) -> Option<Node<'a, K>> {
        self.children().find(|child| child.kind() == kind)
    }

    pub fn token(self, kind: K) -> Option<Token<'a, K>> {
        self.tokens().find(|token| token.kind() == kind)
    }

    /// Every token below it that touches `range`, with trivia, in order.
    pub fn tokens_in(self, range: TextRange) -> impl Iterator<Item = Token<'a, K>> + use<'a, K> {
        let mut stack = vec![self.elements()];
        std::iter::from_fn(move || {
            loop {
                match stack.last_mut()?.next() {
                    Some(NodeOrToken::Node(node)) if node.range().intersect(range).is_some() => {
                        stack.push(node.elements())
                    }
                    Some(NodeOrToken::Token(token)) if token.range().intersect(range).is_some() => return Some(token),
                    Some(_) => {}
                    None => _ = stack.pop(),
                }
            }
        })
    }

    /// This node and those below it that touch `offset`, outermost first.
    pub fn path_to(self, offset: TextSize) -> impl Iterator<Item = Node<'a, K>> + use<'a, K> {
        std::iter::successors(Some(self), move |node| {
            node.children().filter(|child| child.range().contains_inclusive(offset)).last()
        })
    }
}

impl<K> fmt::Display for Node<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.green, f)
    }
}

/// As `(Kind token (Kind ...))`, without trivia.
impl<K: Kind> Debug for Node<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({:?}", self.kind())?;
        for element in self.elements() {
            match element {
                NodeOrToken::Node(node) => write!(f, " {node:?}")?,
                NodeOrToken::Token(token) if token.kind().is_trivia() => {}
                NodeOrToken::Token(token) => write!(f, " {}", token.text())?,
            }
        }
        f.write_char(')')
    }
}

/// Declares typed views of nodes. Each is named after its kind.
macro_rules! typed_nodes {
    ($kind:ident: $($name:ident),* $(,)?) => {$(
        #[derive(Clone, Copy)]
        pub struct $name<'a>(pub $crate::Node<'a, $kind>);

        impl<'a> $name<'a> {
            pub fn cast(node: $crate::Node<'a, $kind>) -> Option<Self> {
                (node.kind() == $kind::$name).then_some(Self(node))
            }

            pub fn range(self) -> $crate::TextRange {
                self.0.range()
            }
        }
    )*};
}
pub(crate) use typed_nodes;
