//! Models as people save them, in every language.

use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
use serde_json::Value;

use crate::command::Folder;

/// Each with the file that it needs beside it.
const EXAMPLES: [(&str, Option<&str>); 8] = [
    ("philosophers.dve", None),
    ("tickets.mdve", None),
    ("tickets.ltl", Some("tickets.mdve")),
    ("peterson.vvm", None),
    ("last-seat.ccs", None),
    ("heartbeat.xta", None),
    ("heartbeat.q", Some("heartbeat.xta")),
    ("crossing.xml", None),
];

fn example(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)).unwrap()
}

/// With the words at the end of its first comment.
fn remarking(text: &str, words: &str, encoding: &'static Encoding) -> Vec<u8> {
    let start = text.find("// ").or(text.find("; ")).unwrap_or(0);
    let end = start + text[start..].find('\n').unwrap();
    encoding.encode(&format!("{} {words}{}", &text[..end], &text[end..])).0.into_owned()
}

type Save = fn(&str) -> Vec<u8>;
const WAYS: [(&str, Save); 9] = [
    ("a byte-order mark", |text| format!("\u{feff}{text}").into_bytes()),
    ("UTF-16", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("big-endian UTF-16 without a mark", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("Czech", |text| remarking(text, "příliš žluťoučký kůň", WINDOWS_1250)),
    // The second bytes of the last two are a backquote and a backslash.
    ("Japanese", |text| remarking(text, "これはモデルの説明です チ表", SHIFT_JIS)),
    ("CRLF", |text| text.replace('\n', "\r\n").into_bytes()),
    ("CR", |text| text.replace('\n', "\r").into_bytes()),
    ("tabs", |text| text.replace("    ", "\t").into_bytes()),
    ("no final newline", |text| text.trim_end().into()),
];

/// All that a check reports, but for the names of files and the columns.
fn result(folder: &Folder, name: &str) -> Value {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                fields.retain(|key, _| !["file", "column", "endColumn"].contains(&key.as_str()));
                fields.values_mut().for_each(strip);
            }
            Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    let linted = folder.run(&format!("lint --strict '{name}'"));
    assert_eq!(linted.status, 0, "{}{}", linted.out, linted.err);
    let mut report = folder.run(&format!("check '{name}' --threads 1 --runs 20 --format json")).json();
    assert!(report["results"][0].is_object());
    strip(&mut report);
    report
}

#[test]
fn every_way_of_saving_gives_the_result_of_the_clean_file() {
    for (name, beside) in EXAMPLES {
        let folder = Folder::with("");
        let odd = |name: &str| format!("můj model.{}", name.rsplit('.').next().unwrap().to_uppercase());
        for name in beside.into_iter().chain([name]) {
            folder.write(name, example(name));
        }
        let clean = result(&folder, name);
        for (way, save) in WAYS {
            for name in beside.into_iter().chain([name]) {
                folder.write(&odd(name), save(&example(name)));
            }
            assert_eq!(result(&folder, &odd(name)), clean, "{name} with {way}");
        }
    }
}

#[test]
fn fmt_gives_each_language_back_as_it_was_saved() {
    let folder = Folder::with("");
    for name in ["philosophers.dve", "peterson.vvm", "last-seat.ccs", "heartbeat.xta"] {
        let tidy = example(name);
        for (way, save) in WAYS.into_iter().filter(|(way, _)| !["tabs", "no final newline"].contains(way)) {
            folder.write(name, save(&tidy.replace("\n    ", "\n  ")));
            assert_eq!(folder.run(&format!("fmt {name}")).status, 0);
            assert!(std::fs::read(folder.path(name)).unwrap() == save(&tidy), "{name} with {way}");
        }
        let broken = format!("{tidy}  )");
        folder.write(name, &broken);
        assert_eq!(folder.run(&format!("fmt {name}")).status, 2);
        assert_eq!(std::fs::read_to_string(folder.path(name)).unwrap(), broken);
    }
}

#[test]
fn a_code_page_is_recognised_or_taken_from_the_declaration() {
    let folder = Folder::with("");
    folder.write("m.ccs", WINDOWS_1251.encode("(~display(\"Проверка прошла успешно\"):ZERO)").0);
    assert_eq!(folder.run("run m.ccs").out, "Проверка прошла успешно");
    let xml = "<?xml version='1.0' encoding='windows-1250'?><nta><declaration>int a = b; // ř</declaration></nta>";
    folder.write("m.xml", WINDOWS_1250.encode(xml).0);
    assert!(folder.run("lint m.xml").out.contains("// ř"));
}

#[test]
fn a_pasted_command_line_names_its_dash() {
    let ran = Folder::with("").run("check m.dve –deadlock");
    assert!(ran.status == 2 && ran.err.contains("dash `–` (U+2013)"), "{}", ran.err);
}
