//! What each side can do.

use serde_json::{Value, json};
use statelens_analysis::ColumnUnit;

use super::checks::{CANCEL_COMMAND, CHECK_COMMAND};
use super::names::{TOKEN_MODIFIERS, TOKEN_TYPES};

#[derive(Clone, Copy, Default)]
pub(super) struct Abilities {
    counts_utf8: bool,
    pub(super) shows_lenses: bool,
    pub(super) shows_progress: bool,
    pub(super) refreshes_lenses: bool,
    pub(super) refreshes_hints: bool,
    pub(super) gives_settings: bool,
    pub(super) takes_snippets: bool,
    pub(super) nests_symbols: bool,
    /// Whether it wants `statelens/status`, and tells the user of verdicts itself.
    pub(super) follows_status: bool,
}

impl Abilities {
    /// Read leniently, so that one odd field does not cost a client the server.
    pub(super) fn new(capabilities: &Value) -> Self {
        let has = |path| capabilities.pointer(path) == Some(&Value::Bool(true));
        let encodings = capabilities.pointer("/general/positionEncodings").and_then(Value::as_array);
        Self {
            counts_utf8: encodings.is_some_and(|encodings| encodings.contains(&json!("utf-8"))),
            shows_lenses: capabilities.pointer("/textDocument/codeLens").is_some(),
            shows_progress: has("/window/workDoneProgress"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            gives_settings: has("/workspace/configuration"),
            takes_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            follows_status: has("/experimental/statelensStatus"),
        }
    }

    pub(super) fn unit(self) -> ColumnUnit {
        if self.counts_utf8 { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 }
    }

    /// The result of `initialize`.
    pub(super) fn offer(self) -> Value {
        json!({
            "serverInfo": { "name": "statelens", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": if self.counts_utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "hoverProvider": true,
                "codeLensProvider": { "resolveProvider": false },
                "inlayHintProvider": true,
                "foldingRangeProvider": true,
                "selectionRangeProvider": true,
                "definitionProvider": true,
                "implementationProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "semanticTokensProvider": {
                    "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": TOKEN_MODIFIERS },
                    "full": true,
                },
                "completionProvider": { "triggerCharacters": [".", ">", "?", "@"] },
                "signatureHelpProvider": { "triggerCharacters": ["!", "?", "{", ","] },
                "codeActionProvider": true,
                "renameProvider": { "prepareProvider": true },
                "documentFormattingProvider": true,
                "executeCommandProvider": { "commands": [CHECK_COMMAND, CANCEL_COMMAND] },
            },
        })
    }
}
