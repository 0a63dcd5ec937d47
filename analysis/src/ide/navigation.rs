//! From a name to its declaration and its uses.

use rustc_hash::{FxHashMap, FxHashSet};
use text_size::{TextRange, TextSize};

use crate::database::Document;
use crate::symbols::{Access, Home, Reference, Symbol, SymbolId, SymbolTable};

/// The symbols that the name at `offset` stands for: several, where the text is instantiated
/// several times.
pub(super) fn symbols_at(document: Document<'_>, offset: TextSize) -> Vec<SymbolId> {
    document.symbols().references_at(offset).iter().map(|reference| reference.symbol).collect()
}

/// Each with the document that it is in.
pub fn definitions<'db>(document: Document<'db>, offset: TextSize) -> Vec<(Document<'db>, TextRange)> {
    let symbols = symbols_at(document, offset).into_iter().map(|id| &document.symbols()[id]);
    let mut found: Vec<_> = symbols.filter_map(|symbol| Some((document.home_of(symbol)?, symbol.name_range))).collect();
    found.dedup_by_key(|&mut (_, range)| range);
    found
}

/// In order of position, declarations included.
pub fn references(document: Document<'_>, offset: TextSize) -> Vec<Reference> {
    // All the instances of one declaration go together.
    let (symbols, here) = (document.symbols(), symbols_at(document, offset));
    let place =
        |symbol: &Symbol| (symbol.home != Home::Nowhere).then_some((symbol.name_range, symbol.kind, symbol.home));
    let declarations = FxHashSet::from_iter(here.iter().filter_map(|&id| place(&symbols[id])));
    let twins = symbols.iter().filter(|(_, symbol)| place(symbol).is_some_and(|place| declarations.contains(&place)));
    let mut wanted = FxHashSet::from_iter(twins.map(|(id, _)| id).chain(here.iter().copied()));
    add_fellow_binders(symbols, &mut wanted);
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

/// A use that several binders can reach ties them together, and with them all their other uses.
fn add_fellow_binders(symbols: &SymbolTable, wanted: &mut FxHashSet<SymbolId>) {
    let mut fellows: FxHashMap<SymbolId, Vec<SymbolId>> = FxHashMap::default();
    for pair in symbols.references().windows(2) {
        if pair[0].range == pair[1].range && symbols[pair[0].symbol].is_dynamic {
            fellows.entry(pair[0].symbol).or_default().push(pair[1].symbol);
            fellows.entry(pair[1].symbol).or_default().push(pair[0].symbol);
        }
    }
    let mut pending = Vec::from_iter(wanted.iter().copied());
    while let Some(binder) = pending.pop() {
        pending.extend(fellows.remove(&binder).into_iter().flatten().filter(|&fellow| wanted.insert(fellow)));
    }
}

/// From a send to the receives on its channel, and back. From anywhere else, both ends.
pub fn partners(document: Document<'_>, offset: TextSize) -> Vec<Reference> {
    let own = document.symbols().references_at(offset).first().map(|reference| reference.access);
    let is_partner = |reference: &Reference| {
        matches!(reference.access, Access::Send | Access::Receive) && Some(reference.access) != own
    };
    references(document, offset).into_iter().filter(is_partner).collect()
}
