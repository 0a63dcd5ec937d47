//! Automata against the direct meaning of their formulas.

use fastrand::Rng;

use super::formulas::{always, bit, eventually, is, next, not, random_formula};
use super::oracle::{Graph, Node};
use super::random::diagram;
use crate::interpreter::Interpreter;
use crate::ltl::Binary::*;
use crate::ltl::word::{Truth, Word};
use crate::ltl::{Automaton, Formula, Literal, MAX_DEPTH, TranslationError};
use crate::{Monitor, Options, Property, STACK_BYTES, Verdict, check};

fn translate(formula: &Formula) -> Result<Automaton, TranslationError> {
    Automaton::for_violations_of(formula, &Options::default(), &Monitor::default())
}

fn accepts(automaton: &Automaton, holds: impl Fn(Literal, usize) -> bool, len: usize, cycle_start: usize) -> bool {
    let node = |number: usize| {
        let (state, at) = (number / len, number % len);
        let open = automaton.states[state].edges.iter().filter(|edge| edge.guard.iter().all(|&test| holds(test, at)));
        let next = if at + 1 == len { cycle_start } else { at + 1 };
        Node { targets: open.map(|edge| edge.target * len + next).collect(), ..Node::default() }
    };
    let graph = Graph { nodes: (0..automaton.states.len() * len).map(node).collect(), expanded: 0 };
    let reachable = graph.reachable_from(Automaton::INITIAL * len);
    (0..graph.nodes.len()).any(|at| reachable[at] && automaton.states[at / len].accepting && graph.is_on_cycle(at))
}

#[test]
fn automata_accept_exactly_the_lassos_that_violate_their_formulas() {
    let model = diagram(8, Vec::new());
    let interpreter = Interpreter::new(&model);
    let mut verdicts = [0; 2];
    for seed in 0..4_000 {
        let rng = &mut Rng::with_seed(seed);
        let formula = random_formula(rng, seed as usize % 12);
        let (automaton, atoms) = (translate(&formula).unwrap(), formula.atoms());
        for _ in 0..20 {
            let letters: Vec<i32> = (0..rng.usize(1..7)).map(|_| rng.i32(0..8)).collect();
            let cycle_start = rng.usize(..letters.len());
            let mut word = Word::new(&formula);
            letters.iter().for_each(|&letter| word.push(&interpreter, &[letter]));
            let holds = |literal: Literal, at: usize| {
                (interpreter.evaluate(atoms[literal.atom as usize], &[letters[at]], &[]) != Ok(0)) == literal.positive
            };
            let is_violated = accepts(&automaton, holds, letters.len(), cycle_start);
            assert_eq!(word.truth(Some(cycle_start)), Truth::from(!is_violated), "seed {seed}");
            assert_ne!(word.truth(None), Truth::from(is_violated), "seed {seed}");
            assert!(is_violated || word.first_bad_position(&automaton).is_none(), "seed {seed}");
            verdicts[usize::from(is_violated)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20_000), "{verdicts:?}");
}

fn recurring(atoms: std::ops::Range<u32>) -> Formula {
    atoms.map(|atom| always(eventually(bit(atom)))).reduce(|a, b| Formula::binary(And, a, b)).unwrap()
}

#[test]
fn common_formulas_have_small_automata() {
    let binary = Formula::binary;
    let response = || always(binary(Implies, bit(0), eventually(bit(1))));
    let expected = [
        (always(bit(0)), 2),
        (eventually(bit(0)), 1),
        (always(eventually(bit(0))), 2),
        (eventually(always(bit(0))), 2),
        (binary(Until, bit(0), bit(1)), 2),
        (response(), 2),
        (always(binary(Implies, bit(0), binary(Until, bit(1), bit(2)))), 3),
        (binary(Or, eventually(bit(0)), always(not(bit(0)))), 1),
        (not(recurring(0..8)), 9),
        (binary(Implies, recurring(2..7), response()), 7),
    ];
    let sizes = expected.each_ref().map(|(formula, _)| translate(formula).unwrap().states.len());
    assert_eq!(sizes, expected.map(|(_, states)| states));
}

#[test]
fn literals_name_the_first_occurrence_of_their_atom() {
    let formula = eventually(Formula::binary(Or, Formula::binary(Or, bit(0), bit(0)), not(bit(1))));
    let guard = &translate(&formula).unwrap().states[0].edges[0].guard;
    assert_eq!(guard, &[Literal { atom: 0, positive: false }, Literal { atom: 2, positive: true }]);
}

#[test]
fn a_translation_obeys_its_limits() {
    let huge = (0..24).map(|atom| always(bit(atom))).reduce(|a, b| Formula::binary(Or, a, b)).unwrap();
    assert_eq!(translate(&huge), Err(TranslationError::TooLarge));

    let monitor = Monitor::default();
    let options = Options { max_memory: Some(1 << 20), ..Options::default() };
    let stop = |options| Automaton::for_violations_of(&huge, options, &monitor).unwrap_err().to_string();
    assert_eq!(stop(&options), "reached the memory limit of 1.0 MiB while translating the formula");
    monitor.cancel();
    assert_eq!(stop(&options), "cancelled while translating the formula");
}

#[test]
fn deep_formulas_fit_on_the_stack() {
    let verdict = |depth: usize, wrap: fn(i32, Formula) -> Formula| {
        let formula = (0..depth as i32).fold(is(0, 1), |inner, level| wrap(level, inner));
        let report =
            check(&diagram(2, Vec::new()), &[Property::Ltl(formula)], &Options::default(), &Monitor::default());
        let outcome = report.unwrap().outcomes.remove(0);
        (outcome.verdict, outcome.reason)
    };
    let run = move || {
        let wrappers: [fn(i32, Formula) -> Formula; 6] = [
            |_, inner| next(inner),
            |_, inner| not(inner),
            |level, inner| if level % 2 == 0 { always(inner) } else { eventually(inner) },
            |level, inner| Formula::binary(if level % 2 == 0 { And } else { Or }, is(0, level + 1), inner),
            |level, inner| Formula::binary(Xor, inner, is(0, level + 1)),
            |_, inner| Formula::binary(Until, is(0, 0), inner),
        ];
        wrappers.into_iter().for_each(|wrap| assert_eq!(verdict(MAX_DEPTH, wrap), (Verdict::Violated, None)));
        let chain = (1..2_000).fold(is(0, 0), |inner, value| Formula::binary(Until, is(0, value), inner));
        assert_eq!(translate(&chain), Err(TranslationError::TooLarge));
        let too_deep = (Verdict::Inconclusive, Some(TranslationError::TooDeep.to_string()));
        assert_eq!(verdict(MAX_DEPTH + 1, |_, inner| next(inner)), too_deep);
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap();
}
