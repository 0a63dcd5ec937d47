//! Gives every cell of a network an address.

use crate::model::{Display, Origin, Range, Variable, VariableId};
use crate::timed::{Edge, Location, Network, Role};
use crate::trace::Column;

use super::Part;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::timed) enum Kind {
    /// With its position in a state.
    State(usize),
    Location(usize),
    Constant,
    Local,
    /// With its number, from 1.
    Clock(usize),
    Channel {
        is_urgent: bool,
        is_broadcast: bool,
        priority: i32,
    },
}

#[derive(Clone, Copy)]
pub(in crate::timed) struct Cell {
    pub(in crate::timed) variable: VariableId,
    pub(in crate::timed) range: Range,
    pub(in crate::timed) kind: Kind,
}

pub(in crate::timed) struct Layout<'n> {
    pub(in crate::timed) network: &'n Network,
    pub(in crate::timed) cells: Vec<Cell>,
    /// The first value of each cell.
    pub(in crate::timed) memory: Vec<i32>,
    /// The address of each position in a state.
    pub(in crate::timed) state: Vec<usize>,
    /// For each process, the position of its location in a state.
    pub(in crate::timed) locations: Vec<usize>,
    /// One more than there are clocks.
    pub(in crate::timed) dimension: usize,
    pub(in crate::timed) has_priorities: bool,
    pub(in crate::timed) has_rates: bool,
    pub(super) has_urgent_channels: bool,
    /// For each process and location, the edges out of it.
    pub(super) outgoing: Vec<Vec<Vec<u32>>>,
    first_cells: Vec<usize>,
}

impl<'n> Layout<'n> {
    /// Enough to evaluate expressions.
    pub(in crate::timed) fn without_processes(network: &'n Network) -> Self {
        let mut layout = Self {
            network,
            cells: Vec::new(),
            memory: Vec::new(),
            state: Vec::new(),
            locations: Vec::new(),
            dimension: 1,
            has_priorities: network.processes.windows(2).any(|pair| pair[0].priority != pair[1].priority),
            has_rates: network.locations().any(|location| location.invariant.sets_rates()),
            has_urgent_channels: false,
            outgoing: Vec::new(),
            first_cells: Vec::new(),
        };
        for (id, (variable, role)) in (0..).zip(&network.variables) {
            layout.first_cells.push(layout.cells.len());
            for index in 0..variable.cells() {
                let kind = layout.next_kind(role, index);
                layout.cells.push(Cell { variable: VariableId(id), range: variable.range, kind });
                layout.memory.push(variable.initial_value(index));
            }
        }
        layout
    }

    /// The network must be valid.
    pub(in crate::timed) fn new(network: &'n Network) -> Self {
        let mut layout = Self::without_processes(network);
        for process in &network.processes {
            let address = layout.address(process.location);
            let position = layout.state.partition_point(|&other| other < address);
            layout.cells[address].kind = Kind::Location(position);
            layout.locations.push(position);
            let mut outgoing = vec![Vec::new(); process.locations.len()];
            (0..).zip(&process.edges).for_each(|(number, edge)| outgoing[edge.source as usize].push(number));
            layout.outgoing.push(outgoing);
        }
        layout
    }

    fn next_kind(&mut self, role: &Role, index: usize) -> Kind {
        match role {
            Role::State => {
                self.state.push(self.cells.len());
                Kind::State(self.state.len() - 1)
            }
            Role::Constant => Kind::Constant,
            Role::Local => Kind::Local,
            Role::Clock => {
                self.dimension += 1;
                Kind::Clock(self.dimension - 1)
            }
            Role::Channel(channel) => {
                let priority = channel.priorities.get(index).copied().unwrap_or(self.network.default_priority);
                self.has_priorities |= priority != self.network.default_priority;
                self.has_urgent_channels |= channel.is_urgent;
                Kind::Channel { is_urgent: channel.is_urgent, is_broadcast: channel.is_broadcast, priority }
            }
        }
    }

    #[inline]
    pub(in crate::timed) fn address(&self, variable: VariableId) -> usize {
        self.first_cells[variable.index()]
    }

    pub(in crate::timed) fn variable(&self, id: VariableId) -> &'n Variable {
        &self.network.variables[id.index()].0
    }

    pub(in crate::timed) fn initial_state(&self) -> Vec<i32> {
        self.state.iter().map(|&address| self.memory[address]).collect()
    }

    pub(in crate::timed) fn location(&self, process: usize, state: &[i32]) -> &'n Location {
        &self.network.processes[process].locations[state[self.locations[process]] as usize]
    }

    pub(in crate::timed) fn edge(&self, part: Part) -> &'n Edge {
        &self.network.processes[part.process].edges[part.edge as usize]
    }

    pub(in crate::timed) fn origins(&self, parts: &[Part]) -> Vec<Origin> {
        parts.iter().map(|&part| self.edge(part).origin).collect()
    }

    pub(in crate::timed) fn column(&self, address: usize) -> Column {
        let id = self.cells[address].variable;
        let (variable, index) = (self.variable(id), address - self.address(id));
        let cell_name = variable.length.and_then(|_| variable.cell_names.get(index).cloned());
        Column::new(id, variable.name.clone(), variable.length.map(|_| index as u32), cell_name)
    }

    pub(in crate::timed) fn display(&self, address: usize) -> &'n Display {
        &self.variable(self.cells[address].variable).display
    }

    /// As `P.idle`.
    pub(in crate::timed) fn location_name(&self, process: usize, location: i32) -> String {
        let variable = self.variable(self.network.processes[process].location);
        match &variable.display {
            Display::Names(names) => format!("{}.{}", variable.name, names[location as usize]),
            _ => format!("{}.{location}", variable.name),
        }
    }
}
