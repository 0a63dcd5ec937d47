//! Which function answers each method.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use super::client::to_json;
use super::convert::View;
use super::session::Session;
use super::{editing, features, lenses, names, views};

pub(super) fn route(session: &mut Session, method: &str, params: Value) -> Result<Value> {
    let call = Call { session, params };
    match method {
        "textDocument/didOpen" => call.tell(Session::open),
        "textDocument/didChange" => call.tell(Session::change),
        "textDocument/didClose" => call.tell(Session::close),
        "window/workDoneProgress/cancel" => call.tell(Session::cancel_progress),
        "workspace/executeCommand" => call.ask(Session::execute),
        "textDocument/codeLens" => call.read(lenses::lenses),
        "textDocument/hover" => call.read(features::hover),
        "textDocument/inlayHint" => call.read(features::inlay_hints),
        "textDocument/foldingRange" => call.read(features::folds),
        "textDocument/selectionRange" => call.read(features::selections),
        "textDocument/definition" => call.read(names::definition),
        "textDocument/implementation" => call.read(names::implementation),
        "textDocument/references" => call.read(names::references),
        "textDocument/documentHighlight" => call.read(names::highlights),
        "textDocument/documentSymbol" => call.read(names::outline),
        "textDocument/semanticTokens/full" => call.read(names::semantic_tokens),
        "workspace/symbol" => call.ask(Session::workspace_symbols),
        "textDocument/completion" => call.read(editing::completion),
        "textDocument/signatureHelp" => call.read(editing::signature_help),
        "textDocument/codeAction" => call.read(editing::code_actions),
        "textDocument/prepareRename" => call.read(editing::prepare_rename),
        "textDocument/rename" => call.read(editing::rename),
        "textDocument/formatting" => call.read(editing::formatting),
        "statelens/exportTrace" => call.read(views::export_trace),
        "statelens/expand" => call.read(views::expansion),
        "statelens/results" => call.read(views::results),
        "statelens/automata" => call.read(views::automata),
        "statelens/trace" => call.ask(Session::show_trace),
        _ => Err(Error::method_not_found()),
    }
}

struct Call<'a> {
    session: &'a mut Session,
    params: Value,
}

pub(super) fn parse<P: DeserializeOwned>(params: Value) -> Result<P> {
    serde_json::from_value(params).map_err(|error| Error::invalid_params(error.to_string()))
}

impl Call<'_> {
    fn tell<P: DeserializeOwned>(self, handler: fn(&mut Session, P)) -> Result<Value> {
        handler(self.session, parse(self.params)?);
        Ok(Value::Null)
    }

    fn ask<P: DeserializeOwned, R: Serialize>(self, handler: fn(&mut Session, P) -> Result<R>) -> Result<Value> {
        handler(self.session, parse(self.params)?).map(to_json)
    }

    /// For a request about one document. The answer for one that is not open, or no model, is null.
    fn read<P: DeserializeOwned, R: Serialize>(self, handler: fn(View<'_>, P) -> Result<R>) -> Result<Value> {
        let document: TextDocumentIdentifier = parse(self.params["textDocument"].clone())?;
        let is_ours = |view: &View<'_>| view.document.language().claims(view.document.text());
        let Some(view) = self.session.view(&document.uri).filter(is_ours) else { return Ok(Value::Null) };
        handler(view, parse(self.params)?).map(to_json)
    }
}
