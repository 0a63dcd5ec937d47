//! Model text stays text in every format that has markup.

use serde_json::json;

use crate::command::Folder;
use crate::editor::*;

const MARKUP: &str = "</text><script>x</script> [a](b) ![c](d) ``` {0}";

#[test]
fn pictures_show_markup_in_labels_and_values() {
    let folder = Folder::with(format!(
        "byte x; process P {{ state a; init a; trans a -> a {{ guard x /* {MARKUP} \"] \\ */ == 0; }}; }} system async;"
    ));
    folder.write("m.ccs", "(~a(\"<script>/\"]; <//text>\"): a(x): ZERO)");
    for words in ["graph m.dve", "graph m.ccs", "graph m.ccs --states"] {
        let svg = folder.run(&format!("{words} --format svg")).out;
        assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script"), "{words}: {svg}");
        let dot = folder.run(words).out.replace("\\\\", "").replace("\\\"", "");
        let outside = String::from_iter(dot.split('"').step_by(2));
        assert!(dot.contains("<script>") && !outside.contains('<'), "{words}: {dot}");
        assert_eq!(outside.matches('[').count(), outside.matches(']').count(), "{words}: {dot}");
    }
}

#[test]
fn sarif_gets_no_link_and_no_placeholder() {
    let folder = Folder::with("");
    folder.write("m.ccs", "(load (\"[a](b){0}\"))");
    let log = folder.run("lint m.ccs --format sarif").json();
    let message = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(message.contains("[a] (b){{0}}") && !message.contains("]("), "{message}");
}

/// What Markdown would not show as it is: the text outside code, without escaped characters.
fn active(markdown: &str) -> String {
    let (mut found, mut fence) = (String::new(), None);
    for line in markdown.lines() {
        let ticks = line.len() - line.trim_start_matches('`').len();
        match fence {
            Some(length) => fence = fence.filter(|_| ticks < length),
            None if ticks >= 3 => fence = Some(ticks),
            None => {
                let (mut characters, mut is_code) = (line.chars(), false);
                while let Some(character) = characters.next() {
                    match character {
                        '`' => is_code = !is_code,
                        _ if is_code => {}
                        '\\' => _ = characters.next(),
                        _ => found.push(character),
                    }
                }
            }
        }
    }
    found
}

#[test]
fn hovers_show_markup_in_comments_code_and_values() {
    let dve = format!(
        "process P {{\n// {MARKUP}\nstate here; init here; trans here -> here {{ /*\n{MARKUP} */ }}; }} system async;"
    );
    let mdve = "changequote(<<, >>)define(<<Body>>, <</*\n```\n<script> [a](b) */>>) Body process P { state a; init a; } system async;";
    let rccs = "; <script>\n(define Taker () take(x): ~show(x, \"`<script> [a](b)\"): ZERO)\n(~take(\"`<script> [a](b)\"): Taker)";
    let xml = "<nta><declaration>\n// &lt;script&gt; [a](b)\nint v;</declaration><template><name>P</name><location id='a'/><init ref='a'/></template><system>system P;</system></nta>";
    for (extension, text, places) in [
        ("dve", &*dve, &["here;"][..]),
        ("mdve", mdve, &["Body p"]),
        ("ccs", rccs, &["Taker (", "show(x", "x, "]),
        ("xml", xml, &["v;"]),
    ] {
        let mut editor = Editor::start(json!({ "capabilities": Editor::capabilities() }));
        editor.uri = format!("file:///m.{extension}");
        editor.open(text);
        editor.check(0);
        let hovers = Vec::from_iter(places.iter().map(|place| editor.hover(position(text, place)))).join("\n\n");
        assert!(hovers.contains("script") && !active(&hovers).contains(['<', '[']), "{hovers}");
    }
}
