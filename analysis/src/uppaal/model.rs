//! Reads a whole model: its declarations in order, and then its queries.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use text_size::TextRange;

use super::findings::Findings;
use super::questions::{self, Stated};
use super::reader::{Context, Reader};
use super::system::Template;
use super::tree::{self, Kind, Node, Parse};
use super::world::{Meaning, World};
use crate::Defines;
use crate::diagnostic::Severity;
use crate::outline::Outline;
use crate::symbols::{SymbolId, SymbolKind};

pub(super) struct Model {
    pub(super) world: World,
    pub(super) findings: Findings,
    pub(super) outline: Outline,
    pub(super) queries: Vec<Stated>,
    pub(super) ends: ChannelEnds,
    /// Whether the network lacks some of the behaviour.
    pub(super) is_incomplete: bool,
    /// Whether it has no error, outside its queries.
    pub(super) is_sound: bool,
}

/// Who uses each channel, or array of channels. `None` is one that a `?:` chooses.
pub(super) type ChannelEnds = FxHashMap<Option<SymbolId>, Ends>;

#[derive(Default)]
pub(super) struct Ends {
    pub(super) is_broadcast: bool,
    /// Positions of processes, in order, each once.
    pub(super) senders: Vec<usize>,
    pub(super) receivers: Vec<usize>,
}

pub(super) struct Builder<'a> {
    pub(super) reader: Reader<'a>,
    pub(super) templates: Vec<Template<'a>>,
    pub(super) outline: Outline,
    pub(super) ends: ChannelEnds,
    /// Whether the text has the syntax of UPPAAL 3, where a parameter needs no `&`.
    pub(super) is_old: bool,
    /// The first `system` line and the first `chan priority`.
    firsts: FxHashMap<u16, TextRange>,
}

fn has_old_syntax(item: &Node<'_>) -> bool {
    let is_typeless = |node: Node<'_>| node.child(Kind::Type).is_none_or(|ty| ty.to_string() == "const");
    match (item.kind(), item.child(Kind::Parameters)) {
        (Kind::Variables, _) => is_typeless(*item),
        (Kind::Template, None) => item.token(Kind::Process).is_some(),
        (Kind::Template, Some(list)) => list.token(Kind::Semicolon).is_some() || list.children().any(is_typeless),
        _ => false,
    }
}

impl Model {
    pub(super) fn read(parse: &Parse, defines: &Defines) -> Self {
        let (root, items) = (parse.root(), tree::items(parse.root()));
        let mut builder = Builder {
            reader: Reader::new(parse, Cow::Owned(World::default()), Context::Constant),
            templates: Vec::new(),
            outline: Outline { anchor: tree::head(root), ..Outline::default() },
            ends: ChannelEnds::default(),
            is_old: items.iter().any(has_old_syntax),
            firsts: FxHashMap::default(),
        };
        items.iter().for_each(|&item| builder.item(item, defines));
        builder.try_the_unused();

        let Builder { reader: Reader { world, mut findings, is_incomplete, .. }, outline, ends, .. } = builder;
        let world = world.into_owned();
        let nodes = items.into_iter().filter(|item| item.kind() == Kind::Query);
        let (queries, own) = questions::read_all(parse, &world, findings.symbols.len(), nodes);
        let is_sound = parse.errors.iter().all(|error| is_in_query(&queries, error.code, error.range))
            && findings.unresolved.is_empty()
            && findings.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
        // A query may only echo an error of the model. UPPAAL opens a model whatever its queries are.
        let problems = if is_sound { own.problems(parse, |use_| use_.error.clone()) } else { Vec::new() };
        findings.diagnostics.extend(problems.into_iter().map(questions::as_warning));
        findings.symbols.extend(own.symbols);
        findings.references.extend(own.references);
        findings.scopes.extend(own.scopes);
        Self { world, findings, outline, queries, ends, is_incomplete, is_sound }
    }
}

/// Whether a syntax error is one of a query, and leaves the model whole.
pub(super) fn is_in_query(queries: &[Stated], code: &str, error: TextRange) -> bool {
    let next = queries.partition_point(|query| query.range.end() < error.end());
    code != "xml" && queries.get(next).is_some_and(|query| query.range.contains_range(error))
}

impl<'a> Builder<'a> {
    fn item(&mut self, item: Node<'a>, defines: &Defines) {
        match item.kind() {
            Kind::Variables => self.reader.variables(item, defines),
            Kind::TypeDefinition => self.reader.type_definition(item),
            Kind::Function => self.reader.function(item, false),
            Kind::Import => item.children().for_each(|function| self.reader.function(function, true)),
            Kind::Template | Kind::Instantiation => self.template(item),
            Kind::SystemLine if self.is_first(item, "`system` line") => self.system(item),
            Kind::Priorities if self.is_first(item, "`chan priority`") => self.priorities(item),
            Kind::Dynamic => {
                self.reader.unsupported::<()>(item.range(), "dynamic templates");
                if let Some(name) = item.child(Kind::Name) {
                    let symbol = self.reader.new_symbol(name, SymbolKind::Process, item.range());
                    self.reader.declare(symbol, Meaning::Unknown);
                }
            }
            Kind::Skipped if tree::word(item).ends_with("_update") => {
                self.reader.unsupported::<()>(tree::head(item), "`before_update` and `after_update` blocks");
            }
            Kind::Skipped if tree::word(item) == "query" => {
                let message = "queries in this block are not read; move them to a `.q` file beside the model";
                self.reader.report(crate::Diagnostic::warning("no-effect", tree::head(item), message));
            }
            _ => {}
        }
    }

    fn is_first(&mut self, item: Node<'_>, noun: &str) -> bool {
        let first = *self.firsts.entry(item.kind() as u16).or_insert(item.range());
        if first != item.range() {
            let message = format!("a model has only one {noun}; join them");
            let error = crate::Diagnostic::error("duplicate-clause", item.range(), message);
            self.reader.report(error.with_related(first, "the first"));
        }
        first == item.range()
    }
}
