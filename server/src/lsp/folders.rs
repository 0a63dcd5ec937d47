//! The models in the workspace's folders that are not open.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::Value;
use statelens_analysis::Workspace;

use super::convert::View;
use super::documents::OpenDocument;
use super::session::Session;
use super::uri;
use crate::source::{Source, models_under};

/// Nothing is indexed, so a search of a huge folder stops here rather than hold up the editor.
const SEARCH_TIME: Duration = Duration::from_secs(1);

/// From the parameters of `initialize`.
pub(super) fn roots(params: &Value) -> Vec<PathBuf> {
    let folders = params["workspaceFolders"]
        .as_array()
        .map(|folders| Vec::from_iter(folders.iter().map(|folder| &folder["uri"])));
    folders
        .unwrap_or_else(|| vec![&params["rootUri"]])
        .into_iter()
        .filter_map(|root| uri::file_of(&root.as_str()?.parse().ok()?))
        .collect()
}

impl Session {
    /// The open models and then those on disk, for as long as `visit` wants more.
    pub(super) fn visit_models(&self, mut visit: impl FnMut(View<'_>) -> bool) {
        if !self.documents.keys().filter_map(|uri| self.view(uri)).all(&mut visit) {
            return;
        }
        let (start, mut scratch) = (Instant::now(), Workspace::default());
        let in_time = || start.elapsed() < SEARCH_TIME;
        for path in self.roots.iter().flat_map(|root| models_under(root, in_time)).flatten() {
            let Some(uri) = uri::of_file(&path).filter(|uri| !self.documents.contains_key(uri)) else { continue };
            let Ok(source) = Source::read(&path, None) else { continue };
            let open = OpenDocument::new(scratch.open(source.inputs()), 0);
            if !visit(View {
                uri: &uri,
                open: &open,
                document: scratch.document(open.file),
                abilities: self.client.abilities,
            }) {
                return;
            }
            scratch.close(open.file);
        }
    }
}
