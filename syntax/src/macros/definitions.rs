//! What each name means at this moment.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::builtins::{BUILTINS, Builtin};
use super::contexts::ContextId;
use super::index::Callee;
use super::text::Text;

#[derive(Clone)]
pub(super) enum Body {
    Builtin(&'static Builtin),
    /// `home` is the context of the call that defined it.
    Text {
        text: Rc<Text>,
        home: ContextId,
    },
    /// Text from a predefined macro. It takes no arguments, so `c!(1 + 2)` keeps its value.
    Plain(Rc<str>),
}

impl Body {
    pub(super) fn as_str(&self) -> &str {
        match self {
            Self::Builtin(builtin) => builtin.name,
            Self::Text { text, .. } => text.as_str(),
            Self::Plain(text) => text,
        }
    }
}

#[derive(Clone)]
pub(super) struct Definition {
    pub body: Body,
    pub callee: Callee,
}

impl Definition {
    pub(super) fn of(builtin: &'static Builtin) -> Self {
        Self { body: Body::Builtin(builtin), callee: Callee::Builtin(builtin) }
    }
}

/// A stack of definitions for each name.
pub(super) struct Definitions(FxHashMap<Box<str>, Vec<Definition>>);

impl Definitions {
    pub(super) fn new() -> Self {
        Self(BUILTINS.iter().map(|builtin| (builtin.name.into(), vec![Definition::of(builtin)])).collect())
    }

    pub(super) fn get(&self, name: &str) -> Option<&Definition> {
        self.0.get(name)?.last()
    }

    pub(super) fn push(&mut self, name: &str, definition: Definition) {
        match self.0.get_mut(name) {
            Some(stack) => stack.push(definition),
            None => drop(self.0.insert(name.into(), vec![definition])),
        }
    }

    pub(super) fn pop(&mut self, name: &str) {
        self.0.get_mut(name).and_then(Vec::pop);
    }

    pub(super) fn replace(&mut self, name: &str, definition: Definition) {
        self.pop(name);
        self.push(name, definition);
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }
}
