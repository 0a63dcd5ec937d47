//! The processes of a model as automata, and the map from the checker's origins to the source.

use statelens_checker::model::{Origin, VariableId};
use text_size::TextRange;

use crate::symbols::SymbolId;

#[derive(Default)]
pub struct Outline {
    /// Where to put what concerns the model as a whole: its first word.
    pub anchor: TextRange,
    pub automata: Vec<Automaton>,
    /// By origin.
    pub sites: Vec<Site>,
    pub values: Vec<NamedValue>,
}

/// A state or another named value, and a variable of the system that can hold it.
#[derive(Clone)]
pub struct NamedValue {
    pub symbol: SymbolId,
    pub variable: VariableId,
    pub value: i32,
    /// The name of the variable.
    pub holder: String,
    /// Whether every variable that can hold it is listed.
    pub is_only_here: bool,
}

impl Outline {
    pub fn site(&self, origin: Origin) -> &Site {
        &self.sites[origin.0 as usize]
    }

    pub fn process_of(&self, site: &Site) -> &Automaton {
        &self.automata[site.automaton]
    }

    /// The transitions of one automaton, each with its source and its target.
    pub fn transitions(&self, automaton: usize) -> impl Iterator<Item = (Origin, &Site, usize, usize)> {
        (0..).zip(&self.sites).filter_map(move |(origin, site)| match site.kind {
            SiteKind::Transition { from, to, .. } if site.automaton == automaton => {
                Some((Origin(origin), site, from, to))
            }
            _ => None,
        })
    }

    /// With the macro calls that made it.
    pub fn full_label(&self, site: &Site) -> String {
        self.label(site) + &site.expansion.as_ref().map(|calls| format!(" (from {calls})")).unwrap_or_default()
    }

    /// As `P: a -> b`.
    pub fn label(&self, site: &Site) -> String {
        let Automaton { name, states, .. } = self.process_of(site);
        match site.kind {
            _ if let Some(title) = &site.title => format!("{name}: {title}"),
            SiteKind::Inner | SiteKind::Evaluation => name.clone(),
            SiteKind::Transition { from, to, .. } => format!("{name}: {} -> {}", states[from].name, states[to].name),
            SiteKind::Assertion { state } => format!("{name}: assertion in {}", states[state].name),
        }
    }
}

#[derive(Clone)]
pub struct Automaton {
    pub name: String,
    pub symbol: SymbolId,
    /// The variable that holds the number of its state, unless it has only one.
    pub control: Option<VariableId>,
    pub states: Vec<AutomatonState>,
    /// Whether it watches the system, and is no part of it.
    pub is_observer: bool,
}

#[derive(Clone)]
pub struct AutomatonState {
    pub name: String,
    pub symbol: SymbolId,
    pub is_initial: bool,
    pub is_committed: bool,
    pub is_accepting: bool,
}

/// A piece of source that a trace or a verdict can point at.
#[derive(Clone)]
pub struct Site {
    pub range: TextRange,
    pub automaton: usize,
    pub kind: SiteKind,
    /// The macro calls that made it, innermost first.
    pub expansion: Option<String>,
    /// What it is called, where its states do not say.
    pub title: Option<String>,
}

#[derive(Clone, Copy)]
pub enum SiteKind {
    Transition {
        from: usize,
        to: usize,
        message: Option<Message>,
    },
    Assertion {
        state: usize,
    },
    /// A part of a procedure or of its contract.
    Inner,
    /// Something that takes no step, but can fault.
    Evaluation,
}

/// A transition's use of a channel.
#[derive(Clone, Copy)]
pub struct Message {
    pub channel: SymbolId,
    pub is_receive: bool,
    /// Whether it goes through a queue, and not straight to a partner.
    pub is_buffered: bool,
}
