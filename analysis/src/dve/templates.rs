//! Process templates, their instances, and the loops that make instances.

use statelens_syntax::dve::ast::{self, Item};
use text_size::TextRange;

use super::declarations::{Collector, Meaning};
use super::names::Context;
use crate::diagnostic::{Diagnostic, counted};
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

/// The most instances, and the most rounds of loops, in a model.
const MAX_INSTANCES: usize = 1_000;
/// A loop ends once its rounds have had this many errors.
const MOST_ERRORS: usize = 100;

pub(super) struct Template<'a> {
    definition: ast::ProcessDefinition<'a>,
    /// Among the definitions in the tree.
    position: usize,
    is_used: bool,
}

/// The arguments that a process is made with.
#[derive(Default)]
pub(super) struct Binding<'a> {
    /// As `(1, 2)`, to follow the template's name.
    pub(super) keys: String,
    pub(super) values: Vec<(ast::Name<'a>, i32)>,
}

pub(super) fn spell_keys(keys: impl Iterator<Item = i32>) -> String {
    Some(Vec::from_iter(keys.map(|key| key.to_string())).join(", "))
        .filter(|keys| !keys.is_empty())
        .map(|keys| format!("({keys})"))
        .unwrap_or_default()
}

impl<'a> Collector<'a> {
    pub(super) fn template(&mut self, definition: ast::ProcessDefinition<'a>, position: usize) {
        let Some(name) = definition.name() else { return };
        match self.templates.get(name.text()).and_then(|first| first.definition.name()) {
            Some(first) => {
                let error = Diagnostic::error(
                    "duplicate-name",
                    name.range(),
                    format!("`{}` is already the name of a template; rename one of them", name.text()),
                );
                self.findings.report(error.with_related(first.range(), "first declared here"));
            }
            None => _ = self.templates.insert(name.text(), Template { definition, position, is_used: false }),
        }
    }

    /// Counts an instance or a round against the limit.
    fn admit(&mut self, place: ast::Node<'_>, instances: usize, text: TextRange) -> Option<()> {
        let was_within = self.instances <= MAX_INSTANCES && self.instance_bytes <= crate::MAX_FILE_BYTES;
        (self.instances, self.instance_bytes) =
            (self.instances + instances, self.instance_bytes + usize::from(text.len()).max(64));
        match (was_within, self.instances <= MAX_INSTANCES && self.instance_bytes <= crate::MAX_FILE_BYTES) {
            (_, true) => Some(()),
            (false, false) => None,
            (true, false) => {
                let message = format!(
                    "this is past the limit of {MAX_INSTANCES} instances, or {} MiB of them; make fewer",
                    crate::MAX_FILE_BYTES >> 20
                );
                self.findings.fail("too-large", place.range(), message)
            }
        }
    }

    pub(super) fn instance(&mut self, instance: ast::Instance<'a>) -> Option<()> {
        let name = instance.name()?;
        let Some(template) = self.templates.get_mut(name.text()) else {
            let message = format!(
                "there is no template `{0}`; define it before this, as in `process {0}(key i) {{ ... }}`",
                name.text()
            );
            return self.findings.fail("undeclared", name.range(), message);
        };
        template.is_used = true;
        let (definition, position) = (template.definition, template.position);
        let (parameters, arguments) = (definition.parameters()?, instance.arguments());
        let values =
            Vec::from_iter(arguments.iter().map(|&argument| self.resolver(None, Context::Size).constant(argument)));
        if values.len() != parameters.len() && !self.parse.touches_damage(definition.range()) {
            let message = format!(
                "`{}` takes {}, but this has {}; make them agree",
                name.text(),
                counted(parameters.len() as u64, "argument"),
                values.len()
            );
            return self.findings.fail("wrong-arguments", instance.range(), message);
        }
        let values: Vec<i32> = values.into_iter().collect::<Option<_>>()?;
        let bound = || parameters.iter().zip(values.iter().copied());
        let keys = spell_keys(bound().filter(|(parameter, _)| parameter.is_key()).map(|(_, value)| value));
        if self.known.globals.contains_key(&format!("{}{keys}", name.text())) {
            return self.findings.fail(
                "duplicate-name",
                instance.range(),
                format!("there is already a `{}{keys}`; give each instance its own `key` arguments", name.text()),
            );
        }
        self.admit(instance.0, 1, definition.range())?;
        let values = bound().filter_map(|(parameter, value)| Some((parameter.name()?, value))).collect();
        let symbol = self.process(definition, position, Binding { keys, values });
        self.known.first_instances.entry(name.text().to_owned()).or_insert(symbol);
        self.findings.references.push(Reference { range: name.range(), symbol, access: Access::Read });
        Some(())
    }

    pub(super) fn repetition(&mut self, repetition: ast::Loop<'a>) -> Option<()> {
        let (name, bounds) = (repetition.name()?, repetition.bounds()?);
        let [first, last] = bounds.map(|bound| self.resolver(None, Context::Size).constant(bound));
        let (first, last) = (first?, last?);
        let id = SymbolId(self.known.symbols.len() as u32);
        let signature = format!("for ({} : {first} .. {last})", name.text());
        self.known.symbols.push(Symbol {
            signature,
            is_bound: true,
            ..Symbol::new(name.text(), SymbolKind::Constant, name.range())
        });
        self.known.meanings.push(Meaning::Unknown);
        self.findings.references.push(Reference { range: name.range(), symbol: id, access: Access::Declare });

        let hidden = self.known.globals.insert(name.text().to_owned(), id);
        let errors = self.findings.errors();
        for value in first..=last {
            if self.findings.errors() > errors + MOST_ERRORS
                || self.admit(repetition.0, 0, repetition.0.range()).is_none()
            {
                break;
            }
            self.known.meanings[id.index()] = Meaning::Constant(value);
            for item in repetition.items() {
                match item {
                    Item::Instance(instance) => _ = self.instance(instance),
                    Item::Loop(inner) => _ = self.repetition(inner),
                    _ => {}
                }
            }
        }
        self.known.globals.remove(name.text());
        self.known.globals.extend(hidden.map(|hidden| (name.text().to_owned(), hidden)));
        Some(())
    }

    pub(super) fn unused_templates(&mut self) {
        for name in self
            .templates
            .values()
            .filter(|template| !template.is_used)
            .filter_map(|template| template.definition.name())
        {
            let message = format!(
                "the template `{0}` has no instance, so it is not analysed; add one, as in `process {0}(1);`",
                name.text()
            );
            self.findings.report(Diagnostic::warning("unused", name.range(), message).unnecessary());
        }
    }
}
