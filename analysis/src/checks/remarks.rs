//! What a result says besides its verdict: how its trace proves it, and what weakens it.

use serde::{Deserialize, Serialize};
use statelens_checker::{Finding, Trace, Warning};
use text_size::TextRange;

use crate::diagnostic::counted;
use crate::frontend::Part;

/// What is true of a subformula after some steps of the trace.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Note {
    pub steps: usize,
    pub message: String,
    /// In the model, if the formula stands there.
    pub range: Option<TextRange>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Caveat {
    pub kind: CaveatKind,
    pub message: String,
    pub range: Option<TextRange>,
    pub trace: Option<Trace>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CaveatKind {
    Deadlock,
    NoFairPath,
    Vacuous,
    Abstracted,
    UnsetGuard,
}

impl CaveatKind {
    pub fn code(self) -> &'static str {
        match self {
            Self::Deadlock => "repeated-deadlock",
            Self::NoFairPath => "no-fair-path",
            Self::Vacuous => "vacuous",
            Self::Abstracted => "abstracted",
            Self::UnsetGuard => "unset-guard",
        }
    }
}

/// A subformula that the user did not write, such as the negation in `p -> q`, has no text.
pub(super) fn note(parts: &[Part], finding: Finding) -> Option<Note> {
    let part = parts.get(finding.subformula).filter(|part| !part.text.is_empty())?;
    Some(Note { steps: finding.steps, message: format!("`{}` is {}", part.text, finding.holds), range: part.range })
}

pub(super) fn caveat(parts: &[Part], warning: Warning) -> Option<Caveat> {
    let (kind, message, range, trace) = match warning {
        Warning::Deadlock(trace) => {
            let message = format!(
                "nothing can move after {}; that state is taken to repeat for ever",
                counted(trace.steps.len() as u64, "step")
            );
            (CaveatKind::Deadlock, message, None, Some(trace))
        }
        Warning::NoFairPath(trace) => {
            let message =
                "an initial state has no fair path, so there every `A` formula is true and every `E` formula false";
            (CaveatKind::NoFairPath, message.to_owned(), None, Some(trace))
        }
        Warning::Vacuous { subformula } => {
            let part = parts.get(subformula..)?.iter().find(|part| !part.text.is_empty())?;
            (
                CaveatKind::Vacuous,
                format!(
                    "the formula holds whatever stands in place of `{}`, so it may not say what you mean",
                    part.text
                ),
                part.range,
                None,
            )
        }
        Warning::UnsetGuard(name) => {
            let message =
                format!("an `if` compares `{name}` while it is unset, and that comparison is taken to be false");
            (CaveatKind::UnsetGuard, message, None, None)
        }
        _ => return None,
    };
    Some(Caveat { kind, message, range, trace })
}

pub(super) fn abstracted() -> Caveat {
    let message = "this is about the model with contracts in place of bodies, which can do more than the real one";
    Caveat { kind: CaveatKind::Abstracted, message: message.to_owned(), range: None, trace: None }
}
