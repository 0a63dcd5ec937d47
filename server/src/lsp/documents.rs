//! The open documents: their edits, and their diagnostics.

use std::sync::Arc;

use statelens_analysis::{FileId, Inputs, Language, LineIndex};
use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams, Uri,
};

use super::checks::Checks;
use super::convert::{self, View};
use super::session::Session;
use super::uri;
use crate::dependencies::Loader;

pub(super) struct OpenDocument {
    pub(super) file: FileId,
    pub(super) version: i32,
    /// That of the model behind a file of properties.
    pub(super) model_uri: Option<Uri>,
    pub(super) checks: Checks,
    /// Whether the client has the diagnostics for its present text and results.
    pub(super) is_published: bool,
}

impl OpenDocument {
    pub(super) fn new(file: FileId, version: i32) -> Self {
        Self { file, version, model_uri: None, checks: Checks::default(), is_published: false }
    }
}

impl Session {
    pub(super) fn view(&self, uri: &Uri) -> Option<View<'_>> {
        let (uri, open) = self.documents.get_key_value(uri)?;
        Some(View { uri, open, document: self.workspace.document(open.file), abilities: self.client.abilities })
    }

    pub(super) fn open(&mut self, DidOpenTextDocumentParams { text_document: item }: DidOpenTextDocumentParams) {
        let Some(language) = Language::from_path(&uri::path_of(&item.uri)).or(Language::from_name(&item.language_id))
        else {
            return;
        };
        self.forget(&item.uri);
        let file = self.workspace.open(Inputs::new(language, item.text));
        self.documents.insert(item.uri, OpenDocument::new(file, item.version));
        self.load_dependencies();
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let uri = params.text_document.uri;
        let Some(open) = self.documents.get_mut(&uri) else { return };
        let before = self.workspace.inputs(open.file);
        let mut text = before.text.clone();
        for change in params.content_changes {
            text = match change.range {
                None => change.text.into(),
                Some(range) => {
                    let range = convert::text_range(&LineIndex::new(text.clone()), range, self.client.abilities.unit());
                    Arc::from([&text[..range.start().into()], &change.text, &text[range.end().into()..]].concat())
                }
            };
        }
        let after = Inputs { text, ..before.clone() };
        let verdicts_change = open.checks.concern(before) != open.checks.concern(&after);
        self.workspace.update(open.file, after);
        open.version = params.text_document.version;
        open.is_published = false;
        if verdicts_change {
            self.client.refresh();
        }
        self.load_dependencies();
    }

    /// Brings every document up to date with the settings, the other buffers and the disk.
    pub(super) fn load_dependencies(&mut self) {
        let texts = self
            .documents
            .iter()
            .filter_map(|(uri, open)| Some((uri::file_of(uri)?, self.workspace.inputs(open.file).text.clone())));
        let (loader, mut any_changed) = (Loader { buffers: texts.collect(), ..Loader::default() }, false);
        for (uri, open) in &mut self.documents {
            let before = self.workspace.inputs(open.file).clone();
            self.workspace.update(open.file, Inputs { defines: self.settings.defines.clone(), ..before.clone() });
            open.model_uri = loader
                .load(&mut self.workspace, open.file, uri::file_of(uri).as_deref())
                .and_then(|path| uri::of_file(&path));
            if *self.workspace.inputs(open.file) != before {
                open.is_published = false;
                any_changed |= open.checks.has_results();
            }
        }
        if any_changed {
            self.client.refresh();
        }
    }

    pub(super) fn close(&mut self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        if self.forget(&uri) {
            self.client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None));
        }
        self.client.spellings.forget(&uri);
        self.load_dependencies();
    }

    /// Whether it was open.
    fn forget(&mut self, uri: &Uri) -> bool {
        self.cancel(uri);
        self.documents.remove(uri).map(|open| self.workspace.close(open.file)).is_some()
    }

    pub(super) fn publish_diagnostics(&mut self) {
        let stale = self
            .documents
            .iter_mut()
            .filter_map(|(uri, open)| (!std::mem::replace(&mut open.is_published, true)).then(|| uri.clone()));
        for uri in stale.collect::<Vec<_>>() {
            let Some(view) = self.view(&uri) else { continue };
            let found = view.knowledge().map(|knowledge| knowledge.diagnostics(view.document)).unwrap_or_default();
            let diagnostics =
                found.iter().chain(view.document.diagnostics()).map(|diagnostic| view.diagnostic(diagnostic)).collect();
            self.client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
                uri.clone(),
                diagnostics,
                Some(view.open.version),
            ));
        }
    }
}
