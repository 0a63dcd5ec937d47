//! A run in terms that outlast edits to its model: transitions by name and text, never by position.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use statelens_checker::model::Origin;
use statelens_checker::{Column, Simulator, Successor, Trace, Value};

use super::Runnable;
use crate::checks::{CheckResult, Request};
use crate::database::Document;

/// The most steps out of one state among which a saved one is sought.
const MOST_TRIED: usize = 1_000_000;

pub struct SavedRun {
    /// `None` for a simulation that proved nothing.
    pub property: Option<String>,
    /// Whether it shows that a state is reachable, and no violation.
    pub is_witness: bool,
    /// The flags of `check` that ask for the property.
    pub flags: Vec<String>,
    pub steps: Vec<Vec<SavedMove>>,
    pub cycle_start: Option<usize>,
    /// The names of the variables, and the cells of each in each state. They choose among initial
    /// states, and among the steps of one transition.
    pub variables: Vec<String>,
    pub states: Vec<Vec<Vec<Value>>>,
}

/// One transition of a step. Its fields are part of the trace format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SavedMove {
    pub process: String,
    /// As `P: a -> b`.
    pub name: String,
    pub text: String,
    pub line: u32,
    /// Which of the transitions of this name it is, from 1, and how many there are.
    pub nth: usize,
    pub of: usize,
}

/// The first step that the model no longer allows.
pub struct Blocked {
    pub step: usize,
    /// Its transitions, where the model still has them.
    pub origins: Vec<Origin>,
    /// The name of a transition that is gone.
    pub missing: Option<String>,
}

/// The transitions of each name.
struct Namesakes<'db> {
    document: Document<'db>,
    by_name: FxHashMap<String, Vec<Origin>>,
}

impl<'db> Namesakes<'db> {
    fn new(document: Document<'db>) -> Self {
        let (outline, mut by_name) = (document.outline(), FxHashMap::<_, Vec<_>>::default());
        (0..)
            .zip(&outline.sites)
            .for_each(|(origin, site)| by_name.entry(outline.label(site)).or_default().push(Origin(origin)));
        Self { document, by_name }
    }

    fn describe(&self, origin: Origin) -> SavedMove {
        let outline = self.document.outline();
        let site = outline.site(origin);
        let name = outline.label(site);
        let namesakes = &self.by_name[&name];
        SavedMove {
            process: outline.process_of(site).name.clone(),
            text: self.document.text_of(origin),
            line: self.document.line_number(site.range),
            nth: namesakes.partition_point(|&other| other <= origin),
            of: namesakes.len(),
            name,
        }
    }

    /// The transitions that may be the saved one. Where its guard was tightened, a neighbour
    /// between the same two states must not be taken for it.
    fn candidates(&self, saved: &SavedMove) -> Vec<Origin> {
        let namesakes = self.by_name.get(&saved.name).map_or(&[][..], Vec::as_slice);
        let letters = |text: &str| text.split_whitespace().collect::<String>();
        let is_unchanged = |origin: &Origin| letters(&self.document.text_of(*origin)) == letters(&saved.text);
        let in_its_place = namesakes.get(saved.nth.wrapping_sub(1)).copied().filter(|_| namesakes.len() == saved.of);
        if let Some(origin) = in_its_place.filter(is_unchanged) {
            return vec![origin];
        }
        match (Vec::from_iter(namesakes.iter().copied().filter(is_unchanged)), in_its_place) {
            (moved, _) if !moved.is_empty() => moved,
            (_, Some(edited)) => vec![edited],
            // With fewer namesakes than before, it is the one that was removed.
            _ if namesakes.len() < saved.of => Vec::new(),
            _ => namesakes.to_vec(),
        }
    }
}

impl SavedRun {
    /// What was asked when it was made.
    pub fn request(&self) -> Result<Request, String> {
        Request::from_words(&self.flags).map_err(|problem| format!("the trace has bad flags: {problem}"))
    }

    /// A run that proves nothing. `document` is the model that `trace` points into.
    pub fn plain(document: Document<'_>, trace: &Trace, flags: Vec<String>) -> Self {
        let namesakes = Namesakes::new(document);
        let steps =
            trace.steps.iter().map(|step| step.origins.iter().map(|&origin| namesakes.describe(origin)).collect());
        let groups = Vec::from_iter(trace.columns.chunk_by(|a, b| a.variable == b.variable));
        let mut values = trace.initial.clone();
        let state = |changes: &[(usize, Value)]| {
            changes.iter().for_each(|(column, value)| values[*column] = value.clone());
            let mut cells = values.iter().cloned();
            groups.iter().map(|group| cells.by_ref().take(group.len()).collect()).collect()
        };
        let states =
            std::iter::once(&[][..]).chain(trace.steps.iter().map(|step| &step.changes[..])).map(state).collect();
        let variables = groups.iter().map(|group| group[0].name.clone()).collect();
        Self {
            property: None,
            is_witness: false,
            flags,
            steps: steps.collect(),
            cycle_start: trace.cycle_start,
            variables,
            states,
        }
    }

    /// What was saved of each column in a state.
    pub(super) fn values_in(&self, state: usize, columns: &[Column]) -> Vec<Option<Value>> {
        let by_name = FxHashMap::from_iter(self.variables.iter().zip(self.states.get(state).into_iter().flatten()));
        columns
            .iter()
            .map(|column| by_name.get(&column.name)?.get(column.index.unwrap_or(0) as usize).cloned())
            .collect()
    }

    /// `document` is the one that was checked.
    pub fn of(document: Document<'_>, result: &CheckResult) -> Option<Self> {
        let plain = Self::plain(result.model(document), result.trace.as_ref()?, result.flags.clone());
        Some(Self {
            property: Some(result.property.clone()),
            is_witness: result.verdict == statelens_checker::Verdict::Holds,
            ..plain
        })
    }

    pub fn explain(&self, blocked: &Blocked) -> String {
        let names = Vec::from_iter(self.steps[blocked.step].iter().map(|saved| saved.name.as_str())).join(", ");
        let why = blocked
            .missing
            .as_ref()
            .map_or(format!("`{names}` is not enabled there"), |name| format!("the model no longer has its `{name}`"));
        format!("step {} of {} is no longer possible: {why}", blocked.step + 1, self.steps.len())
    }

    /// Takes the steps in today's model, as far as it allows or up to a fault.
    pub fn follow(&self, runnable: &Runnable<'_>, simulator: &Simulator<'_>) -> (Vec<Successor>, Option<Blocked>) {
        let namesakes = Namesakes::new(runnable.document);
        let mut known: FxHashMap<&SavedMove, Vec<Origin>> = FxHashMap::default();
        let (mut state, mut run) = (simulator.initial(), Vec::new());
        for (step, moves) in self.steps.iter().enumerate() {
            let wanted = Vec::from_iter(
                moves.iter().map(|saved| known.entry(saved).or_insert_with(|| namesakes.candidates(saved)).clone()),
            );
            // Where a transition has several steps, it is the one with the saved values. A step with
            // other values stands in for it only if the transition has no other.
            let (saved, mut others, mut tried) = (self.values_in(step + 1, simulator.columns()), Vec::new(), 0);
            let agrees = |next: &statelens_checker::State| {
                simulator.values(next).into_iter().zip(&saved).all(|(value, saved)| {
                    saved.as_ref().is_none_or(|saved| *saved == value || saved.to_string() == value.to_string())
                })
            };
            let found = simulator.for_each_successor_toward(&state, &saved, |successor| {
                tried += 1;
                let is_it = successor.origins.len() == wanted.len()
                    && successor.origins.iter().zip(&wanted).all(|(origin, any)| any.contains(origin));
                match &successor.target {
                    _ if tried > MOST_TRIED => return ControlFlow::Break(None),
                    Ok(next) if is_it && agrees(next) => return ControlFlow::Break(Some(successor)),
                    _ => others.extend(is_it.then_some(successor)),
                }
                ControlFlow::Continue(())
            });
            let is_last = step + 1 == self.steps.len();
            let alone = |first: &Successor| others.iter().filter(|other| other.origins == first.origins).count() == 1;
            let stand_in = others
                .iter()
                .find(|other| is_last && other.target.is_err())
                .or(others.first().filter(|first| alone(first)));
            let Some(successor) = found.break_value().flatten().or(stand_in.cloned()) else {
                let missing =
                    moves.iter().zip(&wanted).find(|(_, any)| any.is_empty()).map(|(saved, _)| saved.name.clone());
                return (
                    run,
                    Some(Blocked {
                        step,
                        origins: wanted.iter().filter_map(|any| any.first().copied()).collect(),
                        missing,
                    }),
                );
            };
            match &run.push_mut(successor).target {
                Ok(next) => state = next.clone(),
                Err(_) => break,
            }
        }
        (run, None)
    }
}
