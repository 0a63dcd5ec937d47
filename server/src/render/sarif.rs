//! Diagnostics as SARIF 2.1.0.

use std::collections::BTreeSet;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use statelens_analysis::{Diagnostic, Fix, Severity, TextRange};

use super::Named;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// `results` come from [`result`].
pub(crate) fn log(results: &[Value]) -> Value {
    let codes = BTreeSet::from_iter(results.iter().filter_map(|result| result["ruleId"].as_str()));
    let rules = Vec::from_iter(codes.iter().map(|code| json!({ "id": code })));
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "statelens", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

pub(crate) fn result(file: Named<'_>, diagnostic: &Diagnostic) -> Value {
    let artifact = json!({ "uri": uri(file.name) });
    let region = |range: TextRange| {
        let ((line, column), (end_line, end_column)) =
            (file.line_and_column(range.start()), file.line_and_column(range.end()));
        json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column })
    };
    let place = |range| json!({ "artifactLocation": artifact, "region": region(range) });
    let related =
        diagnostic.related.iter().enumerate().map(
            |(id, (range, note))| json!({ "id": id, "physicalLocation": place(*range), "message": message(note) }),
        );
    let fix = |fix: &Fix| {
        let replacements = fix
            .edits
            .iter()
            .map(|edit| json!({ "deletedRegion": region(edit.range), "insertedContent": { "text": edit.text } }));
        json!({ "description": message(&fix.title), "artifactChanges": [{ "artifactLocation": artifact, "replacements": Vec::from_iter(replacements) }] })
    };
    json!({
        "ruleId": diagnostic.code,
        "level": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        },
        "message": message(&diagnostic.message),
        "locations": [{ "physicalLocation": place(diagnostic.range) }],
        "relatedLocations": Vec::from_iter(related),
        "fixes": Vec::from_iter(diagnostic.fixes.iter().map(fix)),
    })
}

/// In SARIF, braces mark placeholders, and `[text](target)` is a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (") })
}

fn uri(path: &str) -> String {
    let slashed = path.replace(std::path::MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(slashed.trim_start_matches("./"), ESCAPED).to_string();
    if Path::new(path).is_absolute() { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded }
}
