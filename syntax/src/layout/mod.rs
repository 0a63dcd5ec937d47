//! The formatter of every language. A language only says where it wants gaps, and nothing but white
//! space changes.

mod lines;

use rowan::NodeOrToken;

pub use self::lines::FormatStyle;
pub(crate) use self::lines::Gap;
use self::lines::{Layout, line_end_of};
use crate::TextRange;
use crate::parser::Parse;
use crate::tree::{Kind, Node};

/// `self` is the kind of a node.
pub(crate) trait Spacing: Kind {
    /// Between two children. `rank` is how deep in brackets and lists they are.
    fn gap(parent: Self, previous: Self, next: Self, rank: u32) -> Gap;

    /// Whether, in a long node, the later of two children starts a line.
    fn unfolds_between(self, _previous: Self, _next: Self) -> bool {
        false
    }

    /// Whether its children on lines of their own go one level in.
    fn indents(self) -> bool;

    /// Whether this token of its own goes back out again.
    fn closes(self, token: Self) -> bool;

    /// Whether this token of its own starts a group, which the closing token ends.
    fn opens_group(self, _token: Self) -> bool {
        false
    }

    /// Whether a line should rather break around it than inside it.
    fn binds(self) -> bool;
}

/// `None` if the text has a syntax error, since its layout may then be what shows the intent.
pub(crate) fn format<K: Spacing>(
    parse: &Parse<K>,
    style: &FormatStyle,
    tokens: impl Fn(&str) -> Vec<(K, TextRange)>,
) -> Option<String> {
    if !parse.errors.is_empty() {
        return None;
    }
    let mut printer = Printer { layout: Layout::default(), gap: Gap::None, starts_item: true, level: 0 };
    printer.node(parse.root(), 0);
    let text = parse.root().to_string();
    let formatted = printer.layout.print(style, line_end_of(&text));
    // Equal words mean an equal model.
    let [before, after] = [&text, &formatted]
        .map(|text| tokens(text).into_iter().map(|(_, range)| text[range].trim_end()).filter(|word| !word.is_empty()));
    before.eq(after).then_some(formatted)
}

/// Judged by its words alone, so that formatting does not change the answer.
fn is_long<K: Kind>(node: Node<'_, K>) -> bool {
    const MOST_LETTERS: usize = 64;
    let words = node.tokens_in(node.range()).filter(|token| !token.kind().is_trivia());
    words.map(|token| token.text().len()).try_fold(MOST_LETTERS, usize::checked_sub).is_none()
}

struct Printer<'t> {
    layout: Layout<'t>,
    /// The gap for the next token.
    gap: Gap,
    /// Whether the next token starts a line of its own level, and not the rest of a long one.
    starts_item: bool,
    level: usize,
}

impl<'t> Printer<'t> {
    fn node<K: Spacing>(&mut self, node: Node<'t, K>, rank: u32) {
        let (parent, level, mut previous) = (node.kind(), self.level, None);
        let rank = rank + u32::from(parent.binds());
        for element in node.elements() {
            let kind = match element {
                NodeOrToken::Token(token) if token.kind().is_trivia() => {
                    self.layout.trivia(token);
                    continue;
                }
                NodeOrToken::Token(token) => token.kind(),
                NodeOrToken::Node(child) => child.kind(),
            };
            let closes = parent.closes(kind);
            if let Some(previous) = previous.replace(kind) {
                self.gap = K::gap(parent, previous, kind, rank);
                if parent.unfolds_between(previous, kind) && is_long(node) {
                    self.gap = Gap::Line;
                }
                self.starts_item = self.gap >= Gap::Grouped || closes;
                self.level = level + usize::from(self.gap >= Gap::Grouped && parent.indents() && !closes);
            }
            match element {
                NodeOrToken::Node(child) => self.node(child, rank),
                NodeOrToken::Token(token) => {
                    let indent = self.level + usize::from(!self.starts_item);
                    self.layout.token(token.text(), self.gap, indent, indent + usize::from(closes));
                    if parent.opens_group(kind) {
                        self.layout.open_group();
                    } else if closes {
                        self.layout.close_group();
                    }
                }
            }
        }
        self.level = level;
    }
}
