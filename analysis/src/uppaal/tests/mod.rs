mod diagnostics;
mod edges;
mod editing;
mod mutations;
mod semantics;

use statelens_checker::Verdict;

use crate::testing::Fixture;
use crate::{Inputs, Language, Severity};

const CROSSING: &str = include_str!("../../../../examples/crossing.xml");

fn xta(text: &str) -> Fixture {
    Fixture::of(Inputs::new(Language::Xta, text))
}

fn xml(text: &str) -> Fixture {
    Fixture::of(Inputs::new(Language::Xml, text))
}

fn queries(text: &str, model: Inputs) -> Fixture {
    Fixture::of(Inputs { model: Some(Box::new(model)), ..Inputs::new(Language::Q, text) })
}

/// A model with one edge, from `P.a` to `P.b`.
fn one_edge(declarations: &str, labels: &str) -> Fixture {
    xta(&format!("{declarations} process P() {{ state a, b; init a; trans a -> b {{ {labels} }}; }} system P;"))
}

/// Whether the query holds, and the model never faults.
#[track_caller]
fn holds(model: &Fixture, query: &str) -> bool {
    let results = model.check(&format!("--query '{query}'")).unwrap().results;
    assert_eq!(results.len(), 1, "{}", model.headlines(&format!("--query '{query}'")));
    assert_ne!(results[0].verdict, Verdict::Inconclusive);
    results[0].verdict == Verdict::Holds
}

/// Each as `code «text»`, with a `?` after the code of what is no error. Those of unused text are left out.
fn problems(model: &Fixture) -> String {
    let document = model.document();
    let telling = document.diagnostics().iter().filter(|found| !["unused", "one-ended-channel"].contains(&found.code));
    let show = |found: &crate::Diagnostic| {
        let mark = if found.severity == Severity::Error { "" } else { "?" };
        format!("{}{mark} «{}»", found.code, &document.text()[found.range])
    };
    Vec::from_iter(telling.map(show)).join(", ")
}
