//! From a name to its declaration and its uses.

use text_size::{TextRange, TextSize};

use crate::database::Document;
use crate::symbols::{Access, Reference, SymbolId};

/// The symbols that the name at `offset` stands for: several, where the text is instantiated
/// several times.
pub(super) fn symbols_at(document: Document<'_>, offset: TextSize) -> Vec<SymbolId> {
    document.symbols().references_at(offset).iter().map(|reference| reference.symbol).collect()
}

/// Each with the document that it is in.
pub fn definitions<'db>(document: Document<'db>, offset: TextSize) -> Vec<(Document<'db>, TextRange)> {
    let symbols = symbols_at(document, offset).into_iter().map(|id| &document.symbols()[id]);
    let mut found: Vec<_> = symbols.map(|symbol| (document.home_of(symbol), symbol.name_range)).collect();
    found.dedup_by_key(|&mut (_, range)| range);
    found
}

/// In order of position, declarations included.
pub fn references(document: Document<'_>, offset: TextSize) -> Vec<Reference> {
    let wanted = rustc_hash::FxHashSet::from_iter(symbols_at(document, offset));
    let mut found: Vec<Reference> = document
        .symbols()
        .references()
        .iter()
        .copied()
        .filter(|reference| wanted.contains(&reference.symbol))
        .collect();
    found.dedup_by_key(|reference| reference.range);
    found
}

/// From a send to the receives on its channel, and back. From anywhere else, both ends.
pub fn partners(document: Document<'_>, offset: TextSize) -> Vec<Reference> {
    let own = document.symbols().references_at(offset).first().map(|reference| reference.access);
    let is_partner = |reference: &Reference| {
        matches!(reference.access, Access::Send | Access::Receive) && Some(reference.access) != own
    };
    references(document, offset).into_iter().filter(is_partner).collect()
}
