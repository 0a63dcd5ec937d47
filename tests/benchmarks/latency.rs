//! The time from an edit to its diagnostics, through the real server:
//!
//!     cargo bench --bench latency [-- FILE...]
//!
//! A made-up model of 1,000 lines comes first. The edits type a word in the middle of the file and
//! take it back, a letter at a time, so most of them leave an error.

#[path = "../end_to_end/connection.rs"]
mod connection;

use std::time::Instant;

use connection::Connection;
use serde_json::json;

const WORD: &str = "guard ready";
const ROUNDS: usize = 3;

fn thousand_lines() -> String {
    let mut text = "byte turn, flag[20];\nchannel {byte} c[2];\n".to_owned();
    for process in 0..20 {
        let states: Vec<String> = (0..45).map(|state| format!("s{state}")).collect();
        let transition = |state: usize| {
            let sync = ["sync c!n;", "sync c?n;", ""][state % 3];
            format!(
                "  s{state} -> s{} {{ guard turn == {process} and n < {state} + 9; {sync} effect flag[{process}] = n % 2; }}",
                (state + 1) % 45
            )
        };
        let transitions: Vec<String> = (0..45).map(transition).collect();
        text += &format!(
            "process P{process} {{\nbyte n;\nstate {}; init s0;\ntrans\n{};\n}}\n",
            states.join(", "),
            transitions.join(",\n")
        );
    }
    text + "system async;\n"
}

/// In milliseconds, sorted.
fn latencies(name: &str, text: &str) -> Vec<f64> {
    let (mut server, uri) = (Connection::start("lsp"), format!("untitled:{name}"));
    server.send(&json!({ "jsonrpc": "2.0", "id": 0, "method": "initialize", "params": { "capabilities": {} } }));
    let mut exchange = |method: &str, version: usize, params| {
        let start = Instant::now();
        server.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }));
        server.take(|message| message["params"]["version"] == version);
        start.elapsed().as_secs_f64() * 1000.0
    };
    exchange(
        "textDocument/didOpen",
        0,
        json!({ "textDocument": { "uri": uri, "languageId": "dve", "version": 0, "text": text } }),
    );

    let at = |character: usize| json!({ "line": text.lines().count() / 2, "character": character });
    let typing = (0..WORD.len())
        .map(|index| json!({ "range": { "start": at(index), "end": at(index) }, "text": WORD[index..=index] }));
    let deleting =
        (0..WORD.len()).rev().map(|index| json!({ "range": { "start": at(index), "end": at(index + 1) }, "text": "" }));
    let edits = (1..).zip(typing.chain(deleting).cycle().take(2 * WORD.len() * ROUNDS));
    let mut times = Vec::from_iter(edits.map(|(version, edit)| {
        exchange(
            "textDocument/didChange",
            version,
            json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [edit] }),
        )
    }));
    times.sort_by(f64::total_cmp);
    times
}

fn main() -> std::io::Result<()> {
    let mut models = vec![("made-up.dve".to_owned(), thousand_lines())];
    for path in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        let name = std::path::Path::new(&path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        models.push((name, std::fs::read_to_string(path)?));
    }
    println!("| Model | Lines | Bytes | Median, ms | Slowest, ms |\n|---|--:|--:|--:|--:|");
    for (name, text) in models {
        let times = latencies(&name, &text);
        println!(
            "| {name} | {} | {} | {:.1} | {:.1} |",
            text.lines().count(),
            text.len(),
            times[times.len() / 2],
            times[times.len() - 1]
        );
    }
    Ok(())
}
