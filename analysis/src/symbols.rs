//! The names in a file and where they are used. Each language fills this in.

use statelens_checker::model::VariableId;
use text_size::{TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub(crate) u32);

impl SymbolId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Variable,
    Constant,
    Channel,
    Process,
    State,
}

impl SymbolKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Variable => "variable",
            Self::Constant => "constant",
            Self::Channel => "channel",
            Self::Process => "process",
            Self::State => "state",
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
        let mut table = Self { references: (0..).zip(&symbols).map(declare).collect(), symbols };
        table.add_references(uses);
        table
    }

    pub(crate) fn add_references(&mut self, uses: impl Iterator<Item = Reference>) {
        self.references.extend(uses);
        self.references.sort_by_key(|reference| reference.range.start());
        self.references.dedup_by_key(|reference| reference.range);
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    pub fn references_to(&self, symbol: SymbolId) -> impl Iterator<Item = Reference> {
        self.references.iter().copied().filter(move |reference| reference.symbol == symbol)
    }

    /// The name that `offset` is in, or just after.
    pub fn reference_at(&self, offset: TextSize) -> Option<Reference> {
        let after = self.references.partition_point(|reference| reference.range.start() <= offset);
        self.references[..after].last().copied().filter(|reference| reference.range.contains_inclusive(offset))
    }
}

impl std::ops::Index<SymbolId> for SymbolTable {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }
}
