//! Any text, in the language that `LANGUAGE` names by its extension, goes through the macro expander,
//! the parser, the analysis, the editor features and a short check.
#![no_main]

use std::sync::LazyLock;

use statelens_analysis::checks::{Plan, Request};
use statelens_analysis::ide::{self, FormatStyle};
use statelens_analysis::{Inputs, Language, TextSize, Workspace};
use statelens_checker::{Monitor, STACK_BYTES};

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| {
    let file = format!("m.{}", std::env::var("LANGUAGE").unwrap_or_default());
    Language::from_path(file.as_ref()).expect("LANGUAGE is an extension, such as dve")
});
static BRIEF: LazyLock<Request> =
    LazyLock::new(|| Request::parse("--max-states 50 --timeout 0.2 --threads 1 --runs 2 --engine explicit").unwrap());

/// A tree prints back as its text.
fn assert_lossless(text: &str) {
    use statelens_syntax::{dve, rccs, uppaal, vml};
    let printed = match *LANGUAGE {
        Language::Dve => dve::parse(text).root().to_string(),
        Language::Vml => vml::parse(text).root().to_string(),
        Language::Rccs => rccs::parse(text).root().to_string(),
        Language::Xta => uppaal::parse_xta(text).root().to_string(),
        Language::Xml => uppaal::parse_xml(text).root().to_string(),
        Language::Q => uppaal::parse_queries(text).root().to_string(),
        _ => return,
    };
    assert_eq!(printed, text);
}

fn exercise(text: &str) {
    assert_lossless(text);
    let model = match *LANGUAGE {
        Language::Ltl => Some(Inputs::new(Language::Mdve, include_str!("../../examples/tickets.mdve"))),
        Language::Q => Some(Inputs::new(Language::Xta, include_str!("../../examples/heartbeat.xta"))),
        _ => None,
    };
    let mut workspace = Workspace::default();
    let file = workspace.open(Inputs { model: model.map(Box::new), ..Inputs::new(*LANGUAGE, text) });
    let document = workspace.document(file);
    for found in document.diagnostics() {
        let edited = found.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.range);
        for range in edited.chain([found.range]) {
            assert!(text.get(std::ops::Range::<usize>::from(range)).is_some(), "{found:?}");
        }
    }
    if let Some(Err(reason)) = ide::format(document, &FormatStyle::default()) {
        assert!(!reason.contains("please report"));
    }
    let at = TextSize::new(
        text.floor_char_boundary(fastrand::Rng::with_seed(text.len() as u64).usize(..=text.len())) as u32
    );
    let _ = (ide::folds(document), ide::completions(document, at), ide::signature(document, at));
    let _ = (ide::hover(document, at, None), ide::selections(document, at), ide::rename(document, at, "fresh"));
    let plan = Plan::new(document, &BRIEF, &Request::default()).ok();
    let results = plan.and_then(|plan| plan.run(true, &Monitor::default()).ok()).map(|report| report.results);
    for reason in results.iter().flatten().filter_map(|result| result.reason.as_ref()) {
        assert!(!reason.contains("internal"), "{reason}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes).into_owned();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || exercise(&text)).unwrap().join().unwrap();
});
