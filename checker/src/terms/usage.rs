//! Which variables and channels each term may still use. A thread forgets the others, so that
//! threads with the same future are equal.

use rustc_hash::FxHashSet;

use super::program::{Name, Program, Term, TermId};

pub(super) struct Usage {
    pub(super) variables: FxHashSet<(TermId, Name)>,
    pub(super) channels: FxHashSet<(TermId, Name)>,
}

impl Usage {
    pub(super) fn of(program: &Program) -> Self {
        // The terms that go on as each term.
        let mut sources = vec![Vec::new(); program.terms.len()];
        let (mut reads, mut uses) = (Vec::new(), Vec::new());
        for (id, _) in program.reachable() {
            let term = &program.terms[id];
            term.parts().iter().for_each(|&part| sources[part].push(id));
            if let Term::Call { process, .. } = term
                && let Some(callee) = program.definition(*process)
            {
                sources[callee.body].push(id);
            }
            term.expressions().iter().for_each(|expr| expr.for_each_variable(&mut |name| reads.push((id, name))));
            uses.extend(term.channel().map(|channel| (id, channel)));
        }

        let variable_before = |source: TermId, name| {
            let is_bound = match &program.terms[source] {
                Term::Call { process, .. } => program.definition(*process)?.parameters.contains(&name),
                other => other.targets().contains(&Some(name)),
            };
            (!is_bound).then_some(name)
        };
        let channel_before = |source: TermId, name| match &program.terms[source] {
            Term::Restrict { channels, .. } if channels.contains(&name) => None,
            Term::Relabel { pairs, .. } => Some(pairs.iter().find(|pair| pair.1 == name).map_or(name, |pair| pair.0)),
            _ => Some(name),
        };
        Self { variables: spread(reads, &sources, variable_before), channels: spread(uses, &sources, channel_before) }
    }
}

/// Carries each use backwards. `before` gives the name that a source has for it, unless it binds it.
fn spread(
    mut pending: Vec<(TermId, Name)>,
    sources: &[Vec<TermId>],
    before: impl Fn(TermId, Name) -> Option<Name>,
) -> FxHashSet<(TermId, Name)> {
    let mut used = FxHashSet::default();
    while let Some((term, name)) = pending.pop() {
        if used.insert((term, name)) {
            pending.extend(sources[term].iter().filter_map(|&source| Some((source, before(source, name)?))));
        }
    }
    used
}
