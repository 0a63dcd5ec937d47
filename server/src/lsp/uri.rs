//! One spelling for each document inside the server, and the client's own outside it.

use std::collections::HashMap;
use std::path::PathBuf;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Strictly escaped, with the scheme and any drive letter in lower case.
fn canonical(uri: &str) -> String {
    let is_scheme = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let (scheme, rest) = uri.split_once(':').filter(|(scheme, _)| is_scheme(scheme)).unwrap_or(("unknown", uri));
    let mut rest: Vec<u8> = percent_decode_str(rest).collect();
    if let [b'/', b'/', b'/', drive, b':', ..] = &mut rest[..] {
        drive.make_ascii_lowercase();
    }
    format!("{}:{}", scheme.to_ascii_lowercase(), percent_encode(&rest, ESCAPED))
}

/// The path in a URI of any scheme, which is enough to tell its extension.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    percent_decode_str(uri.path().as_str()).decode_utf8_lossy().into_owned().into()
}

pub(super) fn file_of(uri: &Uri) -> Option<PathBuf> {
    uri.to_file_path().filter(|_| uri.scheme().as_str() == "file").map(std::borrow::Cow::into_owned)
}

pub(super) fn of_file(path: &std::path::Path) -> Option<Uri> {
    canonical(Uri::from_file_path(path)?.as_str()).parse().ok()
}

/// How the client spelled each open document.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, String>);

impl Spellings {
    /// Makes the URIs in a message canonical.
    pub(super) fn read(&mut self, method: &str, params: &mut Value) {
        if let ("textDocument/didOpen", Some(Value::String(uri))) = (method, params.pointer("/textDocument/uri")) {
            self.0.insert(canonical(uri), uri.to_owned());
        }
        rewrite(params, &canonical);
    }

    pub(super) fn write(&self, message: &mut Value) {
        rewrite(message, &|uri| self.0.get(uri).map_or(uri, String::as_str).to_owned());
    }

    pub(super) fn forget(&mut self, uri: &Uri) {
        self.0.remove(uri.as_str());
    }
}

fn rewrite(value: &mut Value, respell: &impl Fn(&str) -> String) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| rewrite(item, respell)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match field {
                    Value::String(uri) if key == "uri" || key.ends_with("Uri") => *uri = respell(uri),
                    Value::Object(edits) if key == "changes" => {
                        *edits = std::mem::take(edits).into_iter().map(|(uri, edits)| (respell(&uri), edits)).collect();
                    }
                    _ => rewrite(field, respell),
                }
            }
        }
        _ => {}
    }
}
