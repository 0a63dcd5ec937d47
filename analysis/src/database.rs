//! The salsa database, and the view of one file through which everything else reads it.

use std::collections::BTreeSet;
use std::sync::Arc;

use salsa::Setter;
use statelens_checker::model::Origin;
use text_size::{TextRange, TextSize};

use crate::checks::{self, DeclaredCheck};
use crate::diagnostic::{Diagnostic, Severity};
use crate::inputs::{Defines, Inputs};
use crate::language::{Comment, Frontend, Language};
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

/// A file or the model behind it, read with more `-D` values, before or after its macros are
/// expanded. Every query is about one of these.
#[salsa::interned]
pub(crate) struct Unit<'db> {
    #[returns(copy)]
    file: SourceFile,
    #[returns(copy)]
    is_model_behind: bool,
    #[returns(ref)]
    extra_defines: Defines,
    #[returns(copy)]
    is_expanded: bool,
    /// The name of a file that it loads, if the unit is that file.
    #[returns(ref)]
    loaded: Option<String>,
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
        Document { db: &self.db, unit: Unit::new(&self.db, file.0, false, Defines::new(), false, None) }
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

    /// The same text, read with these values too.
    pub fn with_defines(self, defines: &Defines) -> Self {
        let (db, unit) = (self.db, self.unit);
        let all: Defines = unit.extra_defines(db).clone().into_iter().chain(defines.clone()).collect();
        Self {
            db,
            unit: Unit::new(
                db,
                unit.file(db),
                unit.is_model_behind(db),
                all,
                unit.is_expanded(db),
                unit.loaded(db).clone(),
            ),
        }
    }

    /// The model that its checks run, and that their steps point into. A model is its own.
    pub fn model(self) -> Self {
        let (db, unit) = (self.db, self.unit);
        match self.inputs().model {
            Some(_) => {
                Self { db, unit: Unit::new(db, unit.file(db), true, unit.extra_defines(db).clone(), false, None) }
            }
            None => self,
        }
    }

    /// Its text with the macros expanded. A document without macros is its own.
    pub(crate) fn expanded(self) -> Self {
        if self.language().without_macros() == self.language() { self } else { self.with_expansion(true) }
    }

    fn with_expansion(self, is_expanded: bool) -> Self {
        let (db, unit) = (self.db, self.unit);
        Self {
            db,
            unit: Unit::new(
                db,
                unit.file(db),
                unit.is_model_behind(db),
                unit.extra_defines(db).clone(),
                is_expanded,
                None,
            ),
        }
    }

    /// One of the files in its inputs.
    pub(crate) fn loaded(self, name: &str) -> Self {
        let (db, unit) = (self.db, self.unit);
        Self {
            db,
            unit: Unit::new(db, unit.file(db), unit.is_model_behind(db), Defines::new(), false, Some(name.to_owned())),
        }
    }

    /// If this is a file that a model loads, its path from the folder of that model.
    pub fn loaded_name(self) -> Option<&'db str> {
        self.unit.loaded(self.db).as_deref()
    }

    /// The names of the files that it needs in its inputs. Those files may name more.
    pub fn wanted_files(self) -> BTreeSet<String> {
        // Most files name none, and are spared an analysis here.
        if !["include", "--properties", "load", "LOAD"].iter().any(|word| self.source().contains(word)) {
            return BTreeSet::new();
        }
        let requests = || self.declared_checks().iter().map(|check| &check.request);
        let variants = requests().map(|request| self.with_defines(&request.model.defines())).chain([self]);
        let included = variants.flat_map(|variant| variant.frontend().included(variant));
        included.chain(requests().flat_map(|request| request.property_files().map(str::to_owned))).collect()
    }

    /// Whether this is the model behind a file of properties, and so in another file.
    pub fn is_model_behind(self) -> bool {
        self.unit.is_model_behind(self.db)
    }

    pub fn lines(self) -> &'db LineIndex {
        lines(self.db, self.unit)
    }

    /// In order of position.
    pub fn diagnostics(self) -> &'db [Diagnostic] {
        diagnostics(self.db, self.unit)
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
    if unit.is_expanded(db) {
        let written = Document { db, unit }.with_expansion(false);
        let text = crate::macros::expansion_of(db, written.unit).expansion.text.as_str().into();
        return Inputs { language: written.language().without_macros(), text, ..written.inputs().clone() };
    }
    let own = unit.file(db).inputs(db);
    let mut inputs = own.model.as_deref().filter(|_| unit.is_model_behind(db)).unwrap_or(own).clone();
    if let Some(name) = unit.loaded(db) {
        return Inputs::new(inputs.language, inputs.files.remove(name).and_then(Result::ok).unwrap_or_default());
    }
    inputs.defines.extend(unit.extra_defines(db).clone());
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

#[salsa::tracked(returns(ref), no_eq)]
fn diagnostics<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Vec<Diagnostic> {
    let document = Document { db, unit };
    if document.text().len() > MAX_FILE_BYTES {
        return vec![Diagnostic::file_too_large(TextRange::default())];
    }
    let mut all = document.frontend().diagnostics(document);
    all.extend(document.declared_checks().iter().flat_map(|check| check.diagnostics.iter().cloned()));
    all.sort_by_key(|diagnostic| {
        (diagnostic.range.start(), diagnostic.severity, diagnostic.range.end(), diagnostic.code)
    });
    // Each instance of a template has the errors of its text.
    all.dedup_by_key(|diagnostic| (diagnostic.range, diagnostic.code));
    all
}
