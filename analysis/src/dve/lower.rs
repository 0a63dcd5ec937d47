//! From resolved transitions to the checker's guarded commands.
//!
//! A rendezvous becomes one command for each pair of a send and a receive in different processes.

use statelens_checker::model::{
    BinaryOp, Command, Display, Expr, Model, Observer, Place, ProcessId, Range, Stage, Statement, Variable, VariableId,
};

use super::Analysed;
use super::behaviour::{Edge, Sync, Transfer};
use super::declarations::{Declarations, range_of};
use crate::checks::{ModelOptions, Overflow};
use crate::diagnostic::Diagnostic;
use crate::outline::AutomatonState;

/// The most pairs of a send and a receive that a model may have.
const MAX_RENDEZVOUS: usize = 500_000;

pub(super) fn model(file: Analysed<'_>, options: &ModelOptions) -> Result<Model, Box<Diagnostic>> {
    let known = file.declarations;
    let mut model = Model::default();
    model.variables = known.variables.clone();
    let queues = (0..known.channels.len()).map(|channel| Queue::declare(&mut model, known, channel)).collect();
    let lowering = Lowering { known, queues, wraps: options.overflow == Some(Overflow::Wrap) };

    let mut edges: Vec<Vec<&Edge>> = vec![Vec::new(); known.processes.len()];
    file.behaviour.edges.iter().for_each(|edge| edges[edge.process].push(edge));
    let own_stage =
        |process: usize| Stage::new(edges[process].iter().filter_map(|edge| lowering.command(&[edge])).collect());
    let system = (0..known.processes.len()).filter(|&process| known.property != Some(process));
    if known.is_synchronous {
        model.stages = system.rev().map(own_stage).collect();
    } else {
        let mut stage = Stage::new(system.clone().flat_map(|process| own_stage(process).commands).collect());
        stage.commands.extend(lowering.rendezvous(file)?);
        stage.priority =
            system.flat_map(|process| lowering.states_where(process, |state| state.is_committed)).collect();
        model.stages.push(stage);
    }
    model.observer = known.property.map(|process| {
        let accepting = lowering.states_where(process, |state| state.is_accepting);
        Observer::new(own_stage(process), accepting, known.variables_of(process).collect())
    });
    Ok(model)
}

/// Wraps a value into the range of `byte` or `int`.
pub(super) fn cast(value: Expr, range: Range) -> Expr {
    let apply = |op, value, constant| Expr::binary(op, value, Expr::Constant(constant));
    if range.min == 0 {
        apply(BinaryOp::BitAnd, value, range.max)
    } else {
        apply(BinaryOp::ShiftRight, apply(BinaryOp::ShiftLeft, value, 16), 16)
    }
}

/// The buffer of a channel: the number of messages, and an array for each field.
struct Queue {
    length: Place,
    capacity: u32,
    fields: Vec<VariableId>,
}

impl Queue {
    fn declare(model: &mut Model, known: &Declarations, channel: usize) -> Option<Self> {
        let channel = Some(&known.channels[channel]).filter(|channel| channel.capacity > 0 && !known.is_synchronous)?;
        let (name, capacity) = (&channel.full_name, channel.capacity);
        let field = |&ty| {
            model.add_variable(Variable::array(name, range_of(ty), capacity, Vec::new()).shown_as(Display::Hidden))
        };
        let fields: Vec<VariableId> = channel.fields.iter().flatten().map(field).collect();
        let length = Variable::scalar(name, Range::new(0, capacity as i32), 0).shown_as(Display::Queue(fields.clone()));
        Some(Self { length: Place::scalar(model.add_variable(length)), capacity, fields })
    }

    fn length_with(&self, op: BinaryOp, constant: i32) -> Expr {
        Expr::binary(op, Expr::Read(self.length.clone()), Expr::Constant(constant))
    }
}

struct Lowering<'a> {
    known: &'a Declarations,
    /// By channel.
    queues: Vec<Option<Queue>>,
    wraps: bool,
}

impl Lowering<'_> {
    fn states_where(&self, process: usize, is_marked: impl Fn(&AutomatonState) -> bool) -> Vec<(VariableId, i32)> {
        let process = &self.known.processes[process];
        (0..)
            .zip(&process.states)
            .filter(|(_, state)| is_marked(state))
            .map(|(number, _)| (process.control, number))
            .collect()
    }

    fn rendezvous(&self, file: Analysed<'_>) -> Result<Vec<Command>, Box<Diagnostic>> {
        let mut ends = file.behaviour.ends(self.known.channels.len());
        ends.iter_mut()
            .zip(&self.queues)
            .filter(|(_, queue)| queue.is_some())
            .for_each(|(ends, _)| ends.senders.clear());
        let pairs_of = |channel: &usize| ends[*channel].senders.len() * ends[*channel].receivers.len();
        let pairs: usize = (0..ends.len()).map(|channel| pairs_of(&channel)).sum();
        if let Some(busiest) = (0..ends.len()).max_by_key(pairs_of).filter(|_| pairs > MAX_RENDEZVOUS) {
            let symbol = self.known.symbol(self.known.channels[busiest].symbol);
            let message = format!(
                "the model has {pairs} pairs of a send and a receive, and the limit is {MAX_RENDEZVOUS}; split `{}` into several channels",
                symbol.name
            );
            return Err(Box::new(Diagnostic::error("too-large", symbol.name_range, message)));
        }
        let all = ends.iter().flat_map(|ends| {
            ends.senders.iter().flat_map(|&sender| ends.receivers.iter().map(move |&receiver| [sender, receiver]))
        });
        let mut pairs: Vec<[&Edge; 2]> = all.filter(|[sender, receiver]| sender.process != receiver.process).collect();
        pairs.sort_by_key(|[sender, _]| (sender.process, sender.from));
        Ok(pairs.iter().filter_map(|pair| self.command(pair)).collect())
    }

    /// The command for one edge, or for a sender and then its receiver. `None` if it can never run.
    fn command(&self, edges: &[&Edge]) -> Option<Command> {
        let mut command = Command::default();
        command.prioritised = true;
        for edge in edges {
            let process = &self.known.processes[edge.process];
            command.origins.push(edge.origin);
            command.processes.push(ProcessId(edge.process as u32));
            command.weights.push(edge.weight.unwrap_or_default());
            command.at.push((process.control, edge.from as i32));
            command.prioritised &= process.states[edge.from].is_committed;
            if edge.to != edge.from {
                command.effect.push(Statement::Assign(Place::scalar(process.control), Expr::Constant(edge.to as i32)));
            }
            command
                .guards
                .extend(edge.guard.iter().filter(|guard| matches!(guard.as_constant(), None | Some(0))).cloned());
            if let Some(sync) = edge.sync.as_ref().filter(|_| !self.known.is_synchronous) {
                match &self.queues[sync.channel] {
                    Some(queue) => self.use_queue(queue, sync, &mut command),
                    None if edges.len() == 1 => return None,
                    None => self.hand_over(sync, &mut command),
                }
            }
            command.effect.extend(edge.effect.iter().map(|(place, value)| self.store(place, value.clone())));
        }
        (command.guards.first() != Some(&Expr::Constant(0))).then_some(command)
    }

    fn store(&self, place: &Place, value: Expr) -> Statement {
        let range = self.known.variables[place.variable.index()].range;
        Statement::Assign(place.clone(), if self.wraps { cast(value, range) } else { value })
    }

    /// What a send puts on its channel.
    fn sent(&self, sync: &Sync, values: &[Expr]) -> Vec<Expr> {
        match &self.known.channels[sync.channel].fields {
            Some(types) => values.iter().zip(types).map(|(value, &ty)| cast(value.clone(), range_of(ty))).collect(),
            None => values.to_vec(),
        }
    }

    fn hand_over(&self, sync: &Sync, command: &mut Command) {
        match &sync.transfer {
            Transfer::Send(values) => {
                command.effect.extend(self.sent(sync, values).into_iter().map(Statement::Remember))
            }
            Transfer::Receive(places) => {
                command.effect.extend((0..).zip(places).map(|(field, place)| self.store(place, Expr::Temporary(field))))
            }
        }
    }

    fn use_queue(&self, queue: &Queue, sync: &Sync, command: &mut Command) {
        let change = match &sync.transfer {
            Transfer::Send(values) => {
                command.guards.push(queue.length_with(BinaryOp::Less, queue.capacity as i32));
                for (value, &field) in self.sent(sync, values).into_iter().zip(&queue.fields) {
                    command.effect.push(Statement::Assign(
                        Place::element(field, queue.capacity, Expr::Read(queue.length.clone())),
                        value,
                    ));
                }
                1
            }
            Transfer::Receive(places) => {
                command.guards.push(queue.length_with(BinaryOp::Greater, 0));
                for (place, &field) in places.iter().zip(&queue.fields) {
                    command
                        .effect
                        .extend([self.store(place, Expr::Read(Place::scalar(field))), Statement::ShiftDown(field)]);
                }
                -1
            }
        };
        command.effect.push(Statement::Assign(queue.length.clone(), queue.length_with(BinaryOp::Add, change)));
    }
}
