//! The requests about names: navigation, outlines and colours.

use serde::de::IgnoredAny;
use statelens_analysis::{self as analysis, Access, Reference, Symbol, ide};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use super::convert::View;
use super::session::Session;

pub(super) const TOKEN_TYPES: [&str; 8] =
    ["variable", "event", "class", "enumMember", "macro", "function", "type", "property"];
pub(super) const TOKEN_MODIFIERS: [&str; 3] = ["declaration", "readonly", "modification"];
const MOST_WORKSPACE_SYMBOLS: usize = 1_000;

/// How editors show a kind of symbol.
pub(super) struct Look {
    symbol: SymbolKind,
    pub(super) completion: CompletionItemKind,
    /// A position in `TOKEN_TYPES`.
    token: u32,
}

pub(super) fn look(kind: analysis::SymbolKind) -> Look {
    let (symbol, completion, token) = match kind {
        analysis::SymbolKind::Variable => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE, 0),
        analysis::SymbolKind::Constant => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT, 0),
        analysis::SymbolKind::Channel => (SymbolKind::EVENT, CompletionItemKind::EVENT, 1),
        analysis::SymbolKind::Process => (SymbolKind::CLASS, CompletionItemKind::CLASS, 2),
        analysis::SymbolKind::State => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER, 3),
        analysis::SymbolKind::Proposition => (SymbolKind::BOOLEAN, CompletionItemKind::VALUE, 0),
        analysis::SymbolKind::Module => (SymbolKind::MODULE, CompletionItemKind::MODULE, 2),
        analysis::SymbolKind::Function => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION, 5),
        analysis::SymbolKind::Type => (SymbolKind::STRUCT, CompletionItemKind::STRUCT, 6),
        analysis::SymbolKind::Field => (SymbolKind::FIELD, CompletionItemKind::FIELD, 7),
        analysis::SymbolKind::Macro => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION, 4),
    };
    Look { symbol, completion, token }
}

fn locations(view: View<'_>, references: impl IntoIterator<Item = Reference>) -> Vec<Location> {
    references.into_iter().map(|reference| view.location(reference.range)).collect()
}

pub(super) fn definition(view: View<'_>, params: TextDocumentPositionParams) -> Result<Vec<Location>> {
    let found = ide::definitions(view.document, view.offset(params.position));
    Ok(found.into_iter().map(|(document, range)| view.of(document).location(range)).collect())
}

/// The other end of a channel.
pub(super) fn implementation(view: View<'_>, params: TextDocumentPositionParams) -> Result<Vec<Location>> {
    Ok(locations(view, ide::partners(view.document, view.offset(params.position))))
}

pub(super) fn references(view: View<'_>, params: ReferenceParams) -> Result<Vec<Location>> {
    let found = ide::references(view.document, view.offset(params.text_document_position.position));
    Ok(locations(
        view,
        found.into_iter().filter(|reference| params.context.include_declaration || reference.access != Access::Declare),
    ))
}

pub(super) fn highlights(view: View<'_>, params: TextDocumentPositionParams) -> Result<Vec<DocumentHighlight>> {
    let highlight = |reference: Reference| {
        let kind = match reference.access {
            Access::Declare => DocumentHighlightKind::TEXT,
            Access::Read | Access::Receive => DocumentHighlightKind::READ,
            Access::Write | Access::Send => DocumentHighlightKind::WRITE,
        };
        DocumentHighlight { range: view.range(reference.range), kind: Some(kind) }
    };
    let found = ide::references(view.document, view.offset(params.position));
    Ok(found.into_iter().filter(|reference| view.document.holds(reference.range)).map(highlight).collect())
}

fn own_symbols(view: View<'_>) -> impl Iterator<Item = (analysis::SymbolId, &Symbol)> {
    // The instances of a module share its declarations.
    let mut seen = std::collections::HashSet::new();
    let own = view
        .document
        .symbols()
        .iter()
        .filter(|(_, symbol)| symbol.home == analysis::Home::Here && !symbol.name.is_empty() && !symbol.is_bound);
    own.filter(move |(_, symbol)| seen.insert((symbol.parent, &symbol.name, symbol.name_range)))
}

#[expect(deprecated, reason = "the protocol's type still has the field")]
fn information(view: View<'_>, symbol: &Symbol) -> SymbolInformation {
    let container_name = symbol.parent.map(|parent| view.document.symbols()[parent].name.clone());
    SymbolInformation {
        name: symbol.name.clone(),
        kind: look(symbol.kind).symbol,
        location: view.location(symbol.name_range),
        container_name,
        tags: None,
        deprecated: None,
    }
}

#[expect(deprecated, reason = "the protocol's type still has the field")]
pub(super) fn outline(view: View<'_>, _: IgnoredAny) -> Result<DocumentSymbolResponse> {
    if !view.abilities.nests_symbols {
        return Ok(DocumentSymbolResponse::Flat(
            own_symbols(view).map(|(_, symbol)| information(view, symbol)).collect(),
        ));
    }
    let (mut roots, mut positions): (Vec<DocumentSymbol>, _) = (Vec::new(), std::collections::HashMap::new());
    for (id, symbol) in own_symbols(view) {
        let entry = DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.signature.clone()),
            kind: look(symbol.kind).symbol,
            range: view.range(symbol.range.cover(symbol.name_range)),
            selection_range: view.range(symbol.name_range),
            children: None,
            tags: None,
            deprecated: None,
        };
        match symbol
            .parent
            .and_then(|parent| positions.get(&parent).copied())
            .and_then(|position: usize| roots.get_mut(position))
        {
            Some(parent) => parent.children.get_or_insert_default().push(entry),
            None => {
                positions.insert(id, roots.len());
                roots.push(entry);
            }
        }
    }
    Ok(DocumentSymbolResponse::Nested(roots))
}

impl Session {
    /// Those whose names have the letters of the query in order.
    pub(super) fn workspace_symbols(&mut self, params: WorkspaceSymbolParams) -> Result<Vec<SymbolInformation>> {
        let matches = |symbol: &Symbol| {
            let mut letters = symbol.name.chars();
            params.query.chars().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
        };
        let mut found = Vec::new();
        self.visit_models(|view| {
            found.extend(
                own_symbols(view).filter(|(_, symbol)| matches(symbol)).map(|(_, symbol)| information(view, symbol)),
            );
            found.len() < MOST_WORKSPACE_SYMBOLS
        });
        found.truncate(MOST_WORKSPACE_SYMBOLS);
        Ok(found)
    }
}

pub(super) fn semantic_tokens(view: View<'_>, _: IgnoredAny) -> Result<SemanticTokens> {
    let (symbols, mut data) = (view.document.symbols(), Vec::new());
    let (mut previous, mut covered) = (Position::default(), Position::default());
    for reference in symbols.references().iter().filter(|reference| view.document.holds(reference.range)) {
        let (symbol, Range { start, end }) = (&symbols[reference.symbol], view.range(reference.range));
        // A name that a macro makes is left to the grammar.
        if start < covered || !symbol.is_spelled(&view.document.text()[reference.range]) {
            continue;
        }
        let modifiers = [
            reference.access == Access::Declare,
            symbol.kind == analysis::SymbolKind::Constant,
            reference.access == Access::Write,
        ];
        data.push(SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - if start.line == previous.line { previous.character } else { 0 },
            length: end.character - start.character,
            token_type: look(symbol.kind).token,
            token_modifiers_bitset: (0..).zip(modifiers).map(|(bit, is_set)| u32::from(is_set) << bit).sum(),
        });
        (previous, covered) = (start, end);
    }
    Ok(SemanticTokens { result_id: None, data })
}
