//! The names in a file and where they are used. Each language fills this in.

use std::cmp::Reverse;

use statelens_checker::model::VariableId;
use text_size::{TextRange, TextSize};

use crate::database::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub(crate) u32);

impl SymbolId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Variable,
    Constant,
    Channel,
    Process,
    State,
    /// A named condition.
    Proposition,
    Macro,
    /// Also a procedure.
    Module,
    Function,
    Type,
    /// Of a record.
    Field,
}

/// Where a symbol is declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Home {
    #[default]
    Here,
    /// In a file that this one loads, where [`Document::locate`] finds its ranges.
    Loaded,
    /// In the model behind this file, where its ranges then are.
    Model,
    /// It is built in, or comes from `-D`.
    Nowhere,
}

impl SymbolKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Variable => "variable",
            Self::Constant => "constant",
            Self::Channel => "channel",
            Self::Process => "process",
            Self::State => "state",
            Self::Proposition => "proposition",
            Self::Macro => "macro",
            Self::Module => "module",
            Self::Function => "function",
            Self::Type => "type",
            Self::Field => "field",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub name_range: TextRange,
    /// Its part of the declaration, such as `x[2] = {1}`.
    pub range: TextRange,
    /// The whole declaration, which may declare others too.
    pub declaration: TextRange,
    /// The process that it is local to.
    pub parent: Option<SymbolId>,
    /// Its declaration as hover shows it, with constants worked out.
    pub signature: String,
    /// Where the checker keeps it.
    pub variable: Option<VariableId>,
    /// The parts of the signature that stand for the values that it takes.
    pub parameters: Vec<TextRange>,
    /// The symbol whose children are its members, if not itself.
    pub(crate) members_in: Option<SymbolId>,
    /// Whether it is the variable of a `for`, and so known only there.
    pub is_bound: bool,
    /// Whether its first use declares it.
    pub(crate) is_implicit: bool,
    /// Whether it is one of the binders that a use may mean, so that renaming must take them all.
    pub(crate) is_dynamic: bool,
    pub home: Home,
    /// For one that has no declaration with a comment.
    pub description: Option<String>,
}

impl Symbol {
    /// One that is declared by its name alone.
    pub(crate) fn new(name: impl Into<String>, kind: SymbolKind, name_range: TextRange) -> Self {
        let (parent, signature, variable, parameters, home, description, members_in, is_bound) = Default::default();
        Self {
            name: name.into(),
            kind,
            name_range,
            range: name_range,
            declaration: name_range,
            parent,
            signature,
            variable,
            parameters,
            home,
            description,
            members_in,
            is_bound,
            is_implicit: false,
            is_dynamic: false,
        }
    }

    /// Takes the list between these brackets in its signature for its parameters.
    pub(crate) fn with_parameters(mut self, [open, close]: [char; 2]) -> Self {
        if let Some((before, (list, _))) =
            self.signature.split_once(open).and_then(|(before, rest)| Some((before, rest.split_once(close)?)))
        {
            let mut start = TextSize::of(before) + TextSize::of(open);
            for item in list.split(',').filter(|item| !item.trim().is_empty()) {
                self.parameters.push(TextRange::at(
                    start + TextSize::of(item) - TextSize::of(item.trim_start()),
                    TextSize::of(item.trim()),
                ));
                start += TextSize::of(item) + TextSize::of(',');
            }
        }
        self
    }

    /// Whether `text` is its name. An instance, such as `P(1)`, is spelled like its template.
    pub fn is_spelled(&self, text: &str) -> bool {
        self.name.split('(').next() == Some(text)
    }
}

impl Document<'_> {
    /// The document that the ranges of one of its symbols are in.
    pub fn home_of(self, symbol: &Symbol) -> Option<Self> {
        match symbol.home {
            Home::Here | Home::Loaded => Some(self),
            Home::Model => Some(self.model()),
            Home::Nowhere => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Declare,
    Read,
    Write,
    Send,
    Receive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub range: TextRange,
    pub symbol: SymbolId,
    pub access: Access,
}

#[derive(Default)]
pub struct SymbolTable {
    symbols: Vec<Symbol>,
    /// In order of position, declarations included.
    references: Vec<Reference>,
}

impl SymbolTable {
    pub(crate) fn new(symbols: Vec<Symbol>, uses: impl Iterator<Item = Reference>) -> Self {
        let declare = |(id, symbol): (u32, &Symbol)| Reference {
            range: symbol.name_range,
            symbol: SymbolId(id),
            access: Access::Declare,
        };
        let mut table = Self {
            references: (0..)
                .zip(&symbols)
                .filter(|(_, symbol)| symbol.home <= Home::Loaded && !symbol.is_implicit)
                .map(declare)
                .collect(),
            symbols,
        };
        table.add_references(uses);
        table
    }

    pub(crate) fn add_references(&mut self, uses: impl Iterator<Item = Reference>) {
        self.references.extend(uses);
        self.references
            .sort_by_key(|reference| (reference.range.start(), Reverse(reference.range.end()), reference.symbol));
        self.references.dedup_by_key(|reference| (reference.range, reference.symbol));
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// The uses of the name that `offset` is in, or just after. Text that is instantiated several
    /// times has one for each symbol that it stands for.
    pub fn references_at(&self, offset: TextSize) -> &[Reference] {
        let before = &self.references[..self.references.partition_point(|reference| reference.range.start() <= offset)];
        let here = before.chunk_by(|a, b| a.range == b.range).next_back();
        here.filter(|here| here[0].range.contains_inclusive(offset)).unwrap_or_default()
    }
}

impl std::ops::Index<SymbolId> for SymbolTable {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }
}
