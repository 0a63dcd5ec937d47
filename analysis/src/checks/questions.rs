//! Which questions a request asks, and what each means to the checker.

use statelens_checker::ltl::Automaton;
use statelens_checker::{Monitor, Optimum, Property};

use super::declared::DeclaredCheck;
use super::plan::Refusal;
use super::{Ask, Mean, Request};
use crate::database::Document;
use crate::diagnostic::{Severity, counted};
use crate::frontend::{Asked, Resolved};
use crate::ltl::formulas;

pub(super) type Question<'db> = (Ask, Option<&'db DeclaredCheck>);

/// No `Ask::Properties` is among them.
pub(super) fn asked<'db>(document: Document<'db>, request: &Request) -> Result<Vec<Question<'db>>, Refusal> {
    let declared = document.declared_checks();
    let asks_of = |check: &'db DeclaredCheck| check.request.asks.iter().map(move |ask| (ask.clone(), Some(check)));
    let mut questions: Vec<Question<'db>> = request.asks.iter().map(|ask| (ask.clone(), None)).collect();
    let has_file = request.asks.iter().any(|ask| matches!(ask, Ask::Properties(_)));
    if request.asks.is_empty() && request.only.is_empty() {
        let stated = || declared.iter().filter(|check| !check.is_optional);
        questions.extend(stated().flat_map(asks_of));
        if !document.language().is_properties()
            && stated().all(|check| check.flags.is_none() && check.request.asks == [Ask::Assertions])
        {
            questions.push((Ask::Deadlock, None));
        }
    } else if !has_file {
        let names = Vec::from_iter(declared.iter().map(|check| check.name.as_str()));
        questions.extend(picked(&request.only, &names)?.into_iter().flat_map(|position| asks_of(&declared[position])));
    }

    let mut opened = Vec::new();
    for (ask, check) in questions {
        match &ask {
            Ask::Properties(name) => {
                let model =
                    check.map_or(document, |check| document.with_defines(&check.request.model.defines())).model();
                let only = check.map_or(&request.only, |check| &check.request.only);
                opened.extend(in_file(document, model, name, only)?.into_iter().map(|ask| (ask, check)));
            }
            _ => opened.push((ask, check)),
        }
    }
    if opened.is_empty() {
        Err(Refusal::Usage("the file states no property, so there is nothing to check".to_owned()))
    } else {
        Ok(opened)
    }
}

/// The positions that `--only` numbers.
fn picked(only: &[usize], names: &[&str]) -> Result<Vec<usize>, Refusal> {
    let position = |&number: &usize| {
        number.checked_sub(1).filter(|&position| position < names.len()).ok_or_else(|| {
            let list: String = (1..).zip(names).map(|(number, name)| format!("\n  {number}: {name}")).collect();
            Refusal::Usage(format!(
                "there is no property {number}; the file declares {}{list}",
                counted(names.len() as u64, "check")
            ))
        })
    };
    only.iter().map(position).collect()
}

/// The properties in the file that `document` knows by this name.
pub(super) fn in_file(
    document: Document<'_>,
    model: Document<'_>,
    name: &str,
    only: &[usize],
) -> Result<Vec<Ask>, Refusal> {
    let text = document.inputs().file(name).map_err(Refusal::Usage)?;
    let (properties, mut diagnostics) = model.frontend().stated_in(model, text);
    if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start());
        return Err(Refusal::Question { file: Some(name.to_owned()), text: text.to_owned(), errors: diagnostics });
    }
    let names = Vec::from_iter(properties.iter().map(|(line, _)| &text[*line]));
    let positions = if only.is_empty() { (0..names.len()).collect() } else { picked(only, &names)? };
    Ok(positions.into_iter().map(|position| properties[position].1.clone()).collect())
}

pub(crate) fn resolve(model: Document<'_>, ask: &Ask) -> Resolved {
    if let Some(own) = model.frontend().resolve(model, ask) {
        return own;
    }
    let condition = |text| model.frontend().condition(model, text, None);
    let formula = |title: String, text| {
        let found = formulas::resolve(model, text);
        Resolved {
            properties: Vec::from_iter(found.formula.map(|formula| Asked::new(title, Property::Ltl(formula)))),
            diagnostics: found.diagnostics,
            references: found.references,
            ..Resolved::default()
        }
    };
    match ask {
        Ask::Deadlock => Resolved::one("deadlock", Property::DeadlockFree),
        Ask::Faults => Resolved::one("faults", Property::FaultFree),
        Ask::Count => Resolved::one("count", Property::Count),
        Ask::Mean(Mean::Min) => Resolved::one("mean min", Property::Mean(Optimum::Min)),
        Ask::Mean(Mean::Max) => Resolved::one("mean max", Property::Mean(Optimum::Max)),
        Ask::Invariant(text) => {
            condition(text).asked("invariant", text, |holds| Property::Invariant(vec![(None, holds)]))
        }
        Ask::Reach(text) => condition(text).asked("reach", text, Property::Reachable),
        Ask::Ltl(text) => formula(format!("ltl {}", text.trim()), text),
        Ask::Stated { title, formula: text } => formula(title.clone(), text),
        Ask::Ctl(text) => crate::ctl::resolve(model, text),
        Ask::Assertions => Resolved::one("assertions", Property::Invariant(Vec::new())),
        Ask::Query(_) => Resolved::refused("`--query` is for UPPAAL models; use `--reach`, `--invariant` or `--ltl`"),
        Ask::Contracts => Resolved::refused("only VML has procedures, and so contracts"),
        Ask::PropertyProcess | Ask::Spec(_) | Ask::Properties(_) => {
            Resolved::refused("the model declares no such property")
        }
    }
}

/// The model without macros. If the request names a formula, with that as its property process.
pub fn expand(document: Document<'_>, request: &Request) -> Result<String, Refusal> {
    let document = document.with_defines(&request.model.defines());
    let (model, asks_nothing) = (document.model(), request.asks.is_empty() && request.only.is_empty());
    if asks_nothing && !document.language().is_properties() {
        // Text that is no valid model is still worth seeing, to learn why.
        let errors = Vec::from_iter(model.errors().filter(|error| error.code.starts_with("macro-")).cloned());
        return if errors.is_empty() { Ok(model.expanded().text().to_string()) } else { Err(Refusal::Model(errors)) };
    }
    super::plan::require_sound(document)?;
    let [(Ask::Ltl(text) | Ask::Stated { formula: text, .. }, _)] = &asked(document, request)?[..] else {
        return Err(Refusal::Usage(
            "a model has one property process; pick one formula, with `--ltl` or `--only`".to_owned(),
        ));
    };
    let resolved = formulas::resolve(model, text);
    let Some(formula) = &resolved.formula else {
        return Err(Refusal::Question { file: None, text: text.clone(), errors: resolved.diagnostics });
    };
    let automaton = Automaton::for_violations_of(formula, &request.limits.options(), &Monitor::default())
        .map_err(|error| Refusal::Usage(error.to_string()))?;
    model
        .frontend()
        .with_property(model, &automaton, &resolved.atoms)
        .ok_or(Refusal::Usage("this language has no property processes".to_owned()))
}
