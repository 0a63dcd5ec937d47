//! Operator-precedence parsing for every language, with the limit that keeps trees shallow.

use crate::parser::{Parser, SyntaxError};
use crate::tree::Kind;

/// The most levels that an expression may have. Each bracket and each operator of a chain is one.
pub const MAX_DEPTH: u32 = 2_000;

/// The number of levels in a parsed expression.
pub(crate) type Height = u32;

pub(crate) trait Operators: Kind {
    /// The node of an infix operation.
    const BINARY: Self;

    /// For an infix operator, how tightly it binds, from 1 up. All group to the left.
    fn precedence(self) -> Option<u8>;

    /// Parses anything that binds tighter than every infix operator.
    fn operand(parser: &mut Parser<'_, Self>) -> Option<Height>;
}

impl<K: Operators> Parser<'_, K> {
    pub(crate) fn expression(&mut self) -> Option<Height> {
        self.operators_above(0)
    }

    /// A text that is one expression. `then` may find fault with what follows it.
    pub(crate) fn whole_expression(&mut self, then: impl FnOnce(&mut Self) -> Option<()>) {
        let mark = self.mark();
        let whole = self.expression().and_then(|_| then(self));
        if whole.and_then(|()| if self.at(K::END) { Some(()) } else { self.expected("an operator") }).is_none() {
            self.recover(mark, |_| false);
        }
    }

    pub(crate) fn operators_above(&mut self, floor: u8) -> Option<Height> {
        let mark = self.mark();
        let mut height = K::operand(self)?;
        while let Some(precedence) = self.current().precedence().filter(|&precedence| precedence > floor) {
            let right = self.nested(|parser| {
                parser.bump();
                parser.operators_above(precedence)
            });
            self.wrap(mark, K::BINARY);
            height = right?.max(height + 1);
            self.limit(height)?;
        }
        Some(height)
    }

    /// Parses something one level further in.
    pub(crate) fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Option<Height>) -> Option<Height> {
        self.limit(self.depth + 1)?;
        self.depth += 1;
        let height = rule(self);
        self.depth -= 1;
        let height = height? + 1;
        self.limit(height).map(|()| height)
    }

    /// Parses a block that may hold others like it. Analysis repeats their text, so they nest far
    /// less than expressions. Past the limit, the rest of the file is skipped.
    pub(crate) fn block(&mut self, rule: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        const MAX_BLOCK_DEPTH: u32 = 32;
        if self.depth < MAX_BLOCK_DEPTH {
            return self.nested(|parser| rule(parser).map(|()| 0)).map(drop);
        }
        let message = format!("this is past the nesting limit of {MAX_BLOCK_DEPTH} blocks; flatten it");
        let mark = self.mark();
        self.report::<()>(SyntaxError { code: "too-deep", range: self.current_range(), message, fix: None });
        self.recover(mark, |_| false);
        None
    }

    pub(crate) fn limit(&mut self, levels: u32) -> Option<()> {
        if levels <= MAX_DEPTH {
            return Some(());
        }
        let message = format!(
            "this expression is past the nesting limit of {MAX_DEPTH} levels; split it, or group its parts in parentheses"
        );
        self.report(SyntaxError { code: "too-deep", range: self.current_range(), message, fix: None })
    }
}
