//! RCCS through the binary: running, loaded files and saved traces.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::command::Folder;
use crate::editor::*;

pub(crate) const MAIN: &str =
    "(load (\"lib/clerk.ccs\"))\n(define Ledger () ask(n):~tell(n + 1):Ledger)\n(Ledger || Clerk(1))\n";
pub(crate) const CLERK: &str = "; Asks once.\n(define Clerk (mine)\n  ~ask(mine):\n  tell(answer):ZERO)\n";

pub(crate) fn office() -> Folder {
    let folder = Folder::with("");
    std::fs::create_dir(folder.path("lib")).unwrap();
    folder.write("main.ccs", MAIN);
    folder.write("lib/clerk.ccs", CLERK);
    folder
}

#[test]
fn run_writes_only_what_the_model_displays() {
    let folder = Folder::with("");
    folder.write("m.ccs", "(key(name):~display(\"hello, \", name):never:ZERO)\n(~display(1 / 0):ZERO)");
    let mut child = folder.command();
    let mut child = child
        .args(["run", "m.ccs"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"Ada\r\n").unwrap();
    let output = child.wait_with_output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"hello, Ada"[..]));
    assert!(errors.contains("waits at command 1: never") && errors.contains("divides by zero"), "{errors}");
}

#[test]
fn a_trace_through_a_loaded_file_is_saved_and_replayed() {
    let folder = office();
    let report = folder.run("check main.ccs --format json --trace-out t.json").json();
    let steps = &report["results"][0]["trace"]["steps"];
    let (first, file) = (&steps[0]["moves"][0], std::path::Path::new("lib").join("clerk.ccs"));
    assert_eq!((&first["file"], &first["line"], &first["column"]), (&json!(file), &json!(3), &json!(3)));
    assert_eq!((&steps[3]["changes"]["answer"], &steps[3]["sentIn"]), (&json!(2), &json!(2)));
    assert_eq!(folder.run("replay main.ccs t.json --format json").json()["outcome"], "still-fails");

    folder.write("lib/clerk.ccs", CLERK.replace(":ZERO", ":Clerk(mine)"));
    assert_eq!(folder.run("replay main.ccs t.json --format json").json()["outcome"], "completes");
    assert_eq!(folder.run("run main.ccs --seed 1 --steps 9 --format json").json()["end"], "limit");
    assert!(folder.run("graph main.ccs --states").out.contains("Clerk: ~ask(mine)"));
}

#[test]
fn an_unsaved_library_counts_for_the_files_that_load_it() {
    let folder = office();
    let [main, clerk] = ["main.ccs", "lib/clerk.ccs"].map(|name| folder.uri(name));
    let mut editor = Editor::start(json!({ "capabilities": Editor::capabilities() }));
    editor.uri = main.clone();
    editor.open(MAIN);
    let steps = editor.check(0).remove(0)["relatedInformation"].take();
    assert_eq!(
        (&steps[0]["location"]["uri"], excerpt(CLERK, &steps[0]["location"]["range"])),
        (&json!(clerk), "~ask(mine)")
    );
    assert!(editor.hover(position(MAIN, "Clerk(")).contains("Asks once."));
    let renamed = editor.ask("textDocument/rename", json!({ "position": position(MAIN, "tell"), "newName": "say" }));
    assert_eq!(excerpt(CLERK, &renamed["changes"][&clerk][0]["range"]), "tell");
    assert_eq!(excerpt(MAIN, &renamed["changes"][&main][0]["range"]), "tell");

    editor.uri = clerk;
    editor.open(&CLERK.replace("(mine)\n", "(mine, yours)\n"));
    (editor.uri, editor.version) = (main, 1);
    assert_eq!(editor.lens_titles()[0], "Run check · outdated");
    assert!(editor.diagnostics().iter().any(|found| found["code"] == "wrong-arguments"));
}
