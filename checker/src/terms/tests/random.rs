//! Small random programs. Every call is behind a prefix or to an earlier definition, so unfolding ends.

use fastrand::Rng;

use crate::model::{Origin, VariableId};
use crate::terms::*;

/// For variables, channels and processes alike.
pub(super) const NAMES: Name = 3;

struct Generator {
    random: Rng,
    terms: Vec<Term>,
    /// The definitions below this may be called without a prefix before them.
    earlier: Name,
    may_fault: bool,
}

/// Process `n` has `n % 2` parameters, and channel `n` carries as many values.
pub(super) fn program(seed: u64, may_fault: bool) -> Program {
    let mut generator = Generator { random: Rng::with_seed(seed), terms: Vec::new(), earlier: 0, may_fault };
    let mut definitions = Vec::new();
    for name in 0..NAMES {
        let (parameters, body) = (vec![generator.name(); name as usize % 2], generator.term(3, false));
        definitions.push((name, Definition { name: format!("P{name}"), column: VariableId(name), parameters, body }));
        generator.earlier += 1;
    }
    let sides = [generator.term(3, false), generator.term(3, false)];
    generator.terms.push(Term::Parallel(sides));
    let body = generator.terms.len() - 1;
    let main = Definition { name: "main".to_owned(), column: VariableId(NAMES), parameters: Vec::new(), body };

    let mut program = Program::new((0..NAMES).map(|name| format!("n{name}")).collect(), generator.terms.into(), main);
    program.definitions = definitions;
    let set = if may_fault { NAMES - 1 } else { NAMES };
    program.initial = (0..set).map(|name| (Origin(0), name, Expr::Constant(Datum::Integer(0)))).collect();
    program.capacity = generator.random.choice([None, Some(1), Some(1), Some(2)]).unwrap();
    program
}

impl Generator {
    fn name(&mut self) -> Name {
        self.random.u32(..NAMES)
    }

    fn expr(&mut self) -> Expr {
        let (variable, constant) = (Expr::Variable(self.name()), Expr::Constant(Datum::Integer(self.random.i64(0..3))));
        match self.random.u32(..6) {
            0 | 1 => constant,
            2 => Expr::Not(variable.into()),
            3 => Expr::binary(Operator::Equal, variable, constant),
            4 if self.may_fault => Expr::binary(Operator::Divide, constant, variable),
            _ => variable,
        }
    }

    fn term(&mut self, depth: u32, is_guarded: bool) -> TermId {
        let callable = if is_guarded { NAMES } else { self.earlier };
        let kind = if depth == 0 { 0 } else { self.random.u32(..14) };
        let part = |generator: &mut Self| generator.term(depth - 1, is_guarded);
        let term = match kind {
            0 if callable == 0 || self.random.u32(..4) == 0 => Term::Nothing,
            0 => {
                let process = self.random.u32(..callable);
                Term::Call { origin: self.origin(), process, arguments: vec![self.expr(); process as usize % 2] }
            }
            1 | 2 => Term::Choice([part(self), part(self)]),
            3 => Term::Parallel([part(self), part(self)]),
            4 => Term::If { branches: [part(self), part(self)], origin: self.origin(), condition: self.expr() },
            5 => Term::Restrict { channels: vec![self.name()], body: part(self) },
            6 if self.may_fault => Term::Relabel { pairs: vec![(self.name(), self.name()); 1], body: part(self) },
            6 => Term::Relabel { pairs: vec![(0, 2), (2, 0)], body: part(self) },
            _ => {
                let channel = self.random.choice([0, 1, 1, 1, 2]).unwrap();
                let action = match self.random.u32(..9) {
                    0 => Action::Display(vec![self.expr()]),
                    1..5 => Action::Output(channel, vec![self.expr(); channel as usize % 2]),
                    _ => Action::Input(channel, vec![Some(self.name()); channel as usize % 2]),
                };
                let next = self.term(depth - 1, true);
                Term::Prefix { origin: self.origin(), action, next }
            }
        };
        self.terms.push(term);
        self.terms.len() - 1
    }

    fn origin(&self) -> Origin {
        Origin(self.terms.len() as u32)
    }
}
