//! The salsa database, and the view of one file through which everything else reads it.

use std::sync::Arc;

use salsa::Setter;
use text_size::TextRange;

use crate::checks::{self, DeclaredCheck};
use crate::diagnostic::{Diagnostic, Severity};
use crate::language::{Frontend, Language};
use crate::lines::LineIndex;
use crate::outline::{Outline, Site};
use crate::symbols::SymbolTable;

/// The largest file that is analysed.
pub const MAX_FILE_BYTES: usize = 64 << 20;

pub(crate) type Db = dyn salsa::Database;

#[salsa::input]
pub(crate) struct SourceFile {
    #[returns(copy)]
    language: Language,
    #[returns(ref)]
    content: Arc<str>,
}

impl SourceFile {
    /// What the front ends see. A file past the limit is never parsed.
    pub(crate) fn text(self, db: &Db) -> &str {
        Some(&**self.content(db)).filter(|text| text.len() <= MAX_FILE_BYTES).unwrap_or_default()
    }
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
    pub fn open(&mut self, language: Language, text: impl Into<Arc<str>>) -> FileId {
        let Some(file) = self.closed.pop() else { return FileId(SourceFile::new(&self.db, language, text.into())) };
        file.set_language(&mut self.db).to(language);
        self.set_text(FileId(file), text);
        FileId(file)
    }

    pub fn set_text(&mut self, file: FileId, text: impl Into<Arc<str>>) {
        file.0.set_content(&mut self.db).to(text.into());
    }

    pub fn close(&mut self, file: FileId) {
        self.set_text(file, "");
        // Analysing the empty text replaces what was kept for the old one.
        let document = self.document(file);
        let _ = (document.diagnostics(), document.symbols(), document.lines());
        self.closed.push(file.0);
    }

    pub fn document(&self, file: FileId) -> Document<'_> {
        Document { db: &self.db, file: file.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Document<'db> {
    pub(crate) db: &'db Db,
    pub(crate) file: SourceFile,
}

impl<'db> Document<'db> {
    pub fn text(self) -> &'db Arc<str> {
        self.file.content(self.db)
    }

    pub fn language(self) -> Language {
        self.file.language(self.db)
    }

    pub(crate) fn frontend(self) -> &'static dyn Frontend {
        self.language().frontend()
    }

    pub fn lines(self) -> &'db LineIndex {
        lines(self.db, self.file)
    }

    /// In order of position.
    pub fn diagnostics(self) -> &'db [Diagnostic] {
        diagnostics(self.db, self.file)
    }

    pub fn errors(self) -> impl Iterator<Item = &'db Diagnostic> {
        self.diagnostics().iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub fn symbols(self) -> &'db SymbolTable {
        symbols(self.db, self.file)
    }

    pub fn outline(self) -> &'db Outline {
        self.frontend().outline(self)
    }

    /// The source of a site, on one line.
    pub fn text_of(self, site: &Site) -> String {
        self.text()[site.range].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The properties that the file declares, in the order that `--only` counts them.
    pub fn declared_checks(self) -> &'db [DeclaredCheck] {
        declared_checks(self.db, self.file)
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn lines(db: &dyn salsa::Database, file: SourceFile) -> LineIndex {
    LineIndex::new(file.content(db).clone())
}

#[salsa::tracked(returns(ref), no_eq)]
fn symbols(db: &dyn salsa::Database, file: SourceFile) -> SymbolTable {
    let document = Document { db, file };
    let mut table = document.frontend().symbols(document);
    table.add_references(document.declared_checks().iter().flat_map(|check| check.references.iter().copied()));
    table
}

#[salsa::tracked(returns(ref), no_eq)]
fn declared_checks(db: &dyn salsa::Database, file: SourceFile) -> Vec<DeclaredCheck> {
    checks::declared(Document { db, file })
}

#[salsa::tracked(returns(ref), no_eq)]
fn diagnostics(db: &dyn salsa::Database, file: SourceFile) -> Vec<Diagnostic> {
    let document = Document { db, file };
    if document.text().len() > MAX_FILE_BYTES {
        return vec![Diagnostic::file_too_large(TextRange::default())];
    }
    let mut all = document.frontend().diagnostics(document);
    all.extend(document.declared_checks().iter().flat_map(|check| check.diagnostics.iter().cloned()));
    all.sort_by_key(|diagnostic| (diagnostic.range.start(), diagnostic.severity));
    all
}
