//! The names of the expansion where the user wrote them, and the macros themselves.

use statelens_syntax::macros::{BUILTINS, Callee, Family, Macro, MacroKind};
use text_size::TextRange;

use super::Mapping;
use crate::symbols::{Access, Home, Reference, Symbol, SymbolId, SymbolKind, SymbolTable};

const MOST_BODY_LINES: usize = 12;

fn signature(Macro { name, kind, body, .. }: &Macro) -> String {
    let lines = Vec::from_iter(body.trim_end().lines().take(MOST_BODY_LINES));
    let body = lines.join("\n") + if body.trim_end().lines().count() > lines.len() { "\n..." } else { "" };
    match kind {
        MacroKind::Parameter => format!("default({name}, {body})"),
        MacroKind::Word => format!("{name} = {body}"),
        MacroKind::LoopVariable => format!("{name}, from {body}"),
        MacroKind::Defined | MacroKind::Derived => format!("define({name}, `{body}')"),
    }
}

impl Mapping<'_> {
    pub(super) fn is_macro(self, name: &str) -> bool {
        self.written.inputs().defines.contains_key(name)
            || self.expansion.macros.iter().any(|defined| defined.name == name)
    }

    pub(super) fn calls_and_definitions(self) -> impl Iterator<Item = TextRange> {
        self.expansion.uses.iter().map(|used| used.range)
    }

    /// Those of the expansion come first, so that they keep their ids.
    pub(super) fn symbols(self) -> SymbolTable {
        let plain = self.plain.frontend().symbols(self.plain);
        let mut symbols = Vec::from_iter(plain.iter().map(|(_, symbol)| {
            let [name_range, range, declaration] =
                [symbol.name_range, symbol.range, symbol.declaration].map(|range| self.source(range));
            Symbol { name_range, range, declaration, ..symbol.clone() }
        }));

        let first_macro = symbols.len();
        symbols.extend(self.expansion.macros.iter().map(|defined| Symbol {
            range: defined.range,
            declaration: defined.range,
            signature: signature(defined),
            ..Symbol::new(&defined.name, SymbolKind::Macro, defined.name_range)
        }));
        let outside = |name: &str, signature: String, description: &str| Symbol {
            signature,
            description: Some(description.to_owned()),
            home: Home::Nowhere,
            ..Symbol::new(name, SymbolKind::Macro, TextRange::default())
        };
        let first_define = symbols.len();
        symbols.extend(
            self.written
                .inputs()
                .defines
                .iter()
                .map(|(name, value)| outside(name, format!("-D {name}={value}"), "Defined outside the model.")),
        );
        let first_builtin = symbols.len();
        let builtins = || {
            BUILTINS
                .iter()
                .filter(|builtin| builtin.family != Family::Refused && self.written.language() == crate::Language::Mdve)
        };
        symbols
            .extend(builtins().map(|builtin| outside(builtin.name, builtin.signature.to_owned(), builtin.description)));

        let calls = self.expansion.uses.iter().filter_map(|used| {
            let position = match used.callee {
                Callee::Macro(position) => first_macro + position,
                Callee::Define(position) => first_define + position,
                Callee::Builtin(called) => {
                    first_builtin + builtins().position(|builtin| builtin.name == called.name)?
                }
            };
            let is_its_definition = symbols[position].name_range == used.name_range;
            (!is_its_definition).then_some(Reference {
                range: used.name_range,
                symbol: SymbolId(position as u32),
                access: Access::Read,
            })
        });
        let uses = plain.references().iter().filter(|reference| reference.access != Access::Declare);
        let references = Vec::from_iter(
            uses.map(|reference| Reference { range: self.source(reference.range), ..*reference }).chain(calls),
        );
        SymbolTable::new(symbols, references.into_iter())
    }
}
