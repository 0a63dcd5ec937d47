//! The salsa database, and the view of one file through which everything else reads it.

use std::collections::BTreeSet;
use std::sync::Arc;

use salsa::Setter;
use statelens_checker::model::Origin;
use text_size::{TextRange, TextSize};

use crate::checks::{self, DeclaredCheck, Refusal};
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontend::{Comment, Frontend};
use crate::inputs::{Defines, Inputs};
use crate::language::Language;
use crate::lines::LineIndex;
use crate::outline::Outline;
use crate::symbols::SymbolTable;

/// The largest file that is analysed.
pub const MAX_FILE_BYTES: usize = 64 << 20;

pub(crate) type Db = dyn salsa::Database;

#[salsa::input]
pub(crate) struct SourceFile {
    #[returns(ref)]
    inputs: Inputs,
}

/// Every query is about one of these.
#[salsa::interned]
pub(crate) struct Unit<'db> {
    #[returns(copy)]
    file: SourceFile,
    #[returns(ref)]
    reading: Reading,
}

/// Which text of a file's inputs is meant, and how it is read.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    is_model_behind: bool,
    /// The name of a file that it loads, if that file is meant.
    loaded: Option<String>,
    extra_defines: Defines,
    has_plain_characters: bool,
    is_expanded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(SourceFile);

/// The texts under analysis, and all that is known of them.
#[derive(Default)]
pub struct Workspace {
    db: salsa::DatabaseImpl,
    /// Salsa never frees an input, so closed files are emptied and used again.
    closed: Vec<SourceFile>,
}

impl Workspace {
    pub fn open(&mut self, inputs: Inputs) -> FileId {
        let Some(file) = self.closed.pop() else { return FileId(SourceFile::new(&self.db, inputs)) };
        self.update(FileId(file), inputs);
        FileId(file)
    }

    pub fn inputs(&self, file: FileId) -> &Inputs {
        file.0.inputs(&self.db)
    }

    pub fn update(&mut self, file: FileId, inputs: Inputs) {
        if *self.inputs(file) != inputs {
            file.0.set_inputs(&mut self.db).to(inputs);
        }
    }

    pub fn close(&mut self, file: FileId) {
        self.update(file, Inputs::new(self.inputs(file).language, ""));
        // Analysing the empty text replaces what was kept for the old one.
        let document = self.document(file);
        let _ = (document.diagnostics(), document.symbols(), document.lines());
        self.closed.push(file.0);
    }

    pub fn document(&self, file: FileId) -> Document<'_> {
        Document { db: &self.db, unit: Unit::new(&self.db, file.0, Reading::default()) }
    }
}

#[derive(Clone, Copy)]
pub struct Document<'db> {
    pub(crate) db: &'db Db,
    pub(crate) unit: Unit<'db>,
}

impl<'db> Document<'db> {
    pub fn inputs(self) -> &'db Inputs {
        inputs_of(self.db, self.unit)
    }

    pub fn text(self) -> &'db Arc<str> {
        &self.inputs().text
    }

    /// What the front ends see. A file past the limit is never parsed.
    pub(crate) fn source(self) -> &'db str {
        Some(&**self.text()).filter(|text| text.len() <= MAX_FILE_BYTES).unwrap_or_default()
    }

    pub fn language(self) -> Language {
        self.inputs().language
    }

    pub(crate) fn frontend(self) -> &'static dyn Frontend {
        self.language().frontend()
    }

    fn reading(self) -> &'db Reading {
        self.unit.reading(self.db)
    }

    fn read_as(self, reading: Reading) -> Self {
        Self { db: self.db, unit: Unit::new(self.db, self.unit.file(self.db), reading) }
    }

    /// The same text, read with these values too.
    pub fn with_defines(self, defines: &Defines) -> Self {
        let mut reading = self.reading().clone();
        reading.extra_defines.extend(defines.clone());
        self.read_as(reading)
    }

    /// The model that its checks run, and that their steps point into. A model is its own.
    pub fn model(self) -> Self {
        if self.inputs().model.is_none() {
            return self;
        }
        let extra_defines = self.reading().extra_defines.clone();
        self.read_as(Reading { is_model_behind: true, extra_defines, ..Reading::default() })
    }

    /// For a file of properties, the model that it is about.
    pub(crate) fn model_beside(self) -> Option<Self> {
        self.inputs().model.is_some().then(|| self.model())
    }

    /// For a file of properties, why its model cannot answer them.
    pub(crate) fn problem_with_model(self) -> Option<Diagnostic> {
        const NONE: &str =
            "no model with the same stem stands beside this file; add one, or use `check MODEL --properties FILE`";
        let anchor = self.outline().anchor;
        let Some(model) = self.model_beside() else { return Some(Diagnostic::warning("no-model", anchor, NONE)) };
        let errors = Vec::from_iter(model.errors().cloned());
        (!errors.is_empty()).then(|| Diagnostic::error("bad-model", anchor, Refusal::Model(errors).describe(model)))
    }

    /// Its text with the macros expanded. A document without macros is its own.
    pub(crate) fn expanded(self) -> Self {
        let has_macros = self.language().without_macros() != self.language();
        if has_macros { self.read_as(Reading { is_expanded: true, ..self.reading().clone() }) } else { self }
    }

    pub(crate) fn with_plain_characters(self) -> Self {
        self.read_as(Reading { has_plain_characters: true, ..self.reading().clone() })
    }

    /// One of the files in its inputs.
    pub(crate) fn loaded(self, name: &str) -> Self {
        let (is_model_behind, loaded) = (self.is_model_behind(), Some(name.to_owned()));
        self.read_as(Reading { is_model_behind, loaded, ..Reading::default() })
    }

    /// If this is a file that a model loads, its path from the folder of that model.
    pub fn loaded_name(self) -> Option<&'db str> {
        self.reading().loaded.as_deref()
    }

    /// The names of the files that it needs in its inputs. Those files may name more.
    pub fn wanted_files(self) -> BTreeSet<String> {
        // Most files name none, and are spared an analysis here.
        if !["include", "--properties", "load", "LOAD"].iter().any(|word| self.source().contains(word)) {
            return BTreeSet::new();
        }
        wanted_files(self.db, self.unit)
    }

    /// Whether this is the model behind a file of properties, and so in another file.
    pub fn is_model_behind(self) -> bool {
        self.reading().is_model_behind
    }

    pub fn lines(self) -> &'db LineIndex {
        lines(self.db, self.unit)
    }

    /// In order of position.
    pub fn diagnostics(self) -> &'db [Diagnostic] {
        diagnostics(self.db, self.unit)
    }

    /// The diagnostics as the front end gives them.
    pub(crate) fn findings(self) -> Vec<Diagnostic> {
        let mut all = self.frontend().diagnostics(self);
        all.extend(self.declared_checks().iter().flat_map(|check| check.diagnostics.iter().cloned()));
        all
    }

    pub fn errors(self) -> impl Iterator<Item = &'db Diagnostic> {
        self.diagnostics().iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub fn symbols(self) -> &'db SymbolTable {
        symbols(self.db, self.unit)
    }

    pub fn outline(self) -> &'db Outline {
        self.frontend().outline(self)
    }

    /// The source of a site, on one line, with its macros expanded.
    pub fn text_of(self, origin: Origin) -> String {
        let plain = self.expanded();
        let site = plain.outline().site(origin);
        plain.paraphrase(site).unwrap_or_else(|| Vec::from_iter(plain.excerpt(site.range).split_whitespace()).join(" "))
    }

    /// A site on one line, where its source is not fit to be read.
    pub fn paraphrase(self, site: &crate::Site) -> Option<String> {
        self.frontend().paraphrase(self, site)
    }

    /// The properties that the file declares, in the order that `--only` counts them.
    pub fn declared_checks(self) -> &'db [DeclaredCheck] {
        declared_checks(self.db, self.unit)
    }

    pub(crate) fn comments(self) -> &'db [Comment] {
        comments(self.db, self.unit)
    }

    /// The comment that `offset` is in, or at the end of.
    pub(crate) fn comment_at(self, offset: TextSize) -> Option<Comment> {
        let comments = self.comments();
        let before = comments.partition_point(|comment| comment.range.start() < offset);
        comments[..before]
            .last()
            .copied()
            .filter(|comment| offset < comment.range.end() || offset == comment.content.end())
    }
}

/// An edit to a file of properties leaves this equal for the model behind it, which is then not
/// analysed again.
#[salsa::tracked(returns(ref))]
fn inputs_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Inputs {
    // This comes first, because salsa never frees a unit that a query makes before it has read an input.
    let own = unit.file(db).inputs(db);
    let (document, reading) = (Document { db, unit }, unit.reading(db));
    if reading.is_expanded {
        let written = document.read_as(Reading { is_expanded: false, ..reading.clone() });
        let text = crate::macros::expansion_of(db, written.unit).expansion.text.as_str().into();
        return Inputs { language: written.language().without_macros(), text, ..written.inputs().clone() };
    }
    if reading.has_plain_characters {
        let written = document.read_as(Reading { has_plain_characters: false, ..reading.clone() });
        return Inputs { text: crate::pasted::plain_text(written).into(), ..written.inputs().clone() };
    }
    let mut inputs = own.model.as_deref().filter(|_| reading.is_model_behind).unwrap_or(own).clone();
    if let Some(name) = &reading.loaded {
        return Inputs::new(inputs.language, inputs.files.remove(name).and_then(Result::ok).unwrap_or_default());
    }
    inputs.defines.extend(reading.extra_defines.clone());
    inputs
}

#[salsa::tracked(returns(ref), no_eq)]
fn lines<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> LineIndex {
    LineIndex::new(Document { db, unit }.text().clone())
}

#[salsa::tracked(returns(ref), no_eq)]
fn comments<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Vec<Comment> {
    let document = Document { db, unit };
    document.frontend().comments(document.source())
}

#[salsa::tracked(returns(ref), no_eq)]
fn symbols<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> SymbolTable {
    let document = Document { db, unit };
    let mut table = document.frontend().symbols(document);
    table.add_references(document.declared_checks().iter().flat_map(|check| check.references.iter().copied()));
    table
}

#[salsa::tracked(returns(ref), no_eq)]
fn declared_checks<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Vec<DeclaredCheck> {
    checks::declared(Document { db, unit })
}

/// A query, because salsa never frees the units that are made outside one.
#[salsa::tracked(returns(clone))]
fn wanted_files<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> BTreeSet<String> {
    let document = Document { db, unit };
    let requests = || document.declared_checks().iter().map(|check| &check.request);
    let variants = requests().map(|request| document.with_defines(&request.model.defines())).chain([document]);
    let included = variants.flat_map(|variant| variant.frontend().included(variant));
    included.chain(requests().flat_map(|request| request.property_files().map(str::to_owned))).collect()
}

#[salsa::tracked(returns(ref), no_eq)]
fn diagnostics<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Vec<Diagnostic> {
    let document = Document { db, unit };
    if document.text().len() > MAX_FILE_BYTES {
        return vec![Diagnostic::file_too_large(TextRange::default())];
    }
    let mut all = document.findings();
    let Reading { is_expanded, has_plain_characters, .. } = document.reading();
    if !is_expanded && !has_plain_characters {
        all = crate::pasted::explained(document, all);
    }
    all.sort_by_key(|diagnostic| {
        (diagnostic.range.start(), diagnostic.severity, diagnostic.range.end(), diagnostic.code)
    });
    // Each instance of a template has the errors of its text.
    all.dedup_by_key(|diagnostic| (diagnostic.range, diagnostic.code));
    all
}
