//! One way to go over every part of a network's code.

use super::{Argument, Condition, Edge, Expr, Location, Network, Place, Root, Statement};

#[derive(Clone, Copy)]
pub(super) enum Node<'n> {
    Condition(&'n Condition),
    Expr(&'n Expr),
    Place(&'n Place),
    Statement(&'n Statement),
}

impl<'n> Node<'n> {
    pub(super) fn children(self) -> Vec<Node<'n>> {
        match self {
            Node::Condition(condition) => children_of_condition(condition),
            Node::Expr(expr) => children_of_expr(expr),
            Node::Place(place) => children_of_place(place),
            Node::Statement(statement) => children_of_statement(statement),
        }
    }

    /// Itself and all below it, but not the functions that it calls.
    pub(super) fn descendants(self) -> impl Iterator<Item = Node<'n>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children());
            Some(node)
        })
    }
}

fn children_of_condition(condition: &Condition) -> Vec<Node<'_>> {
    match condition {
        Condition::Data(expr) => vec![Node::Expr(expr)],
        Condition::Clock(test) => {
            let clocks = std::iter::once(&test.clock).chain(&test.minus);
            clocks.map(Node::Place).chain([Node::Expr(&test.bound)]).collect()
        }
        Condition::Rate(rate) => vec![Node::Place(&rate.0), Node::Expr(&rate.1)],
        Condition::Deadlock => Vec::new(),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().map(Node::Condition).collect(),
        Condition::Not(body) | Condition::Forall(_, body) | Condition::Exists(_, body) => vec![Node::Condition(body)],
    }
}

fn children_of_expr(expr: &Expr) -> Vec<Node<'_>> {
    match expr {
        Expr::Constant(_) => Vec::new(),
        Expr::Read(place) => vec![Node::Place(place)],
        Expr::Unary(_, operand) | Expr::Quantified(_, _, operand) => vec![Node::Expr(operand)],
        Expr::Binary(_, sides) | Expr::Min(sides) | Expr::Max(sides) => {
            vec![Node::Expr(&sides.0), Node::Expr(&sides.1)]
        }
        Expr::Conditional(parts) => vec![Node::Expr(&parts.0), Node::Expr(&parts.1), Node::Expr(&parts.2)],
        Expr::Assign(operands) | Expr::Modify { operands, .. } => {
            vec![Node::Place(&operands.0), Node::Expr(&operands.1)]
        }
        Expr::Copy(places, _) | Expr::Same(places, _) => vec![Node::Place(&places.0), Node::Place(&places.1)],
        Expr::Sequence(parts) => parts.iter().map(Node::Expr).collect(),
        Expr::Call(_, arguments) => {
            let nodes = arguments.iter().map(|argument| match argument {
                Argument::Value(value) => Node::Expr(value),
                Argument::Cells(place, _) | Argument::Reference(place) => Node::Place(place),
            });
            nodes.collect()
        }
    }
}

fn children_of_place(place: &Place) -> Vec<Node<'_>> {
    let mut children = match &place.root {
        Root::Variable(_) | Root::Reference(_) => Vec::new(),
        Root::Conditional(parts) => vec![Node::Expr(&parts.0), Node::Place(&parts.1), Node::Place(&parts.2)],
        Root::After(parts) => vec![Node::Expr(&parts.0), Node::Place(&parts.1)],
    };
    children.extend(place.subscripts.iter().map(|subscript| Node::Expr(&subscript.index)));
    children
}

fn children_of_statement(statement: &Statement) -> Vec<Node<'_>> {
    match statement {
        Statement::Evaluate(expr) | Statement::Return(expr) | Statement::Assert(expr) => vec![Node::Expr(expr)],
        Statement::If(condition, then, otherwise) => {
            then.iter().chain(otherwise).map(Node::Statement).chain([Node::Expr(condition)]).collect()
        }
        Statement::Loop { condition, body, step, .. } => {
            body.iter().map(Node::Statement).chain([Node::Expr(condition), Node::Expr(step)]).collect()
        }
        Statement::Each(_, body) => body.iter().map(Node::Statement).collect(),
        Statement::Break | Statement::Continue => Vec::new(),
    }
}

impl Edge {
    pub(super) fn code(&self) -> impl Iterator<Item = Node<'_>> {
        let channel = self.synchronisation.iter().map(|(channel, _)| Node::Place(channel));
        let exprs = self.update.iter().chain([&self.weight]).map(Node::Expr);
        exprs.chain(channel).chain([Node::Condition(&self.guard)])
    }
}

impl Location {
    pub(super) fn code(&self) -> impl Iterator<Item = Node<'_>> {
        let rate = self.exit_rate.iter().flat_map(|(above, below)| [Node::Expr(above), Node::Expr(below)]);
        rate.chain([Node::Condition(&self.invariant)])
    }
}

impl Network {
    pub(super) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.processes.iter().flat_map(|process| &process.edges)
    }

    pub(super) fn locations(&self) -> impl Iterator<Item = &Location> {
        self.processes.iter().flat_map(|process| &process.locations)
    }
}

impl Condition {
    fn has(&self, wanted: impl Fn(&Condition) -> bool) -> bool {
        Node::Condition(self).descendants().any(|node| matches!(node, Node::Condition(part) if wanted(part)))
    }

    pub(super) fn tests_clocks(&self) -> bool {
        self.has(|part| matches!(part, Condition::Clock(_)))
    }

    pub(super) fn tests_deadlock(&self) -> bool {
        self.has(|part| matches!(part, Condition::Deadlock))
    }

    pub(super) fn sets_rates(&self) -> bool {
        self.has(|part| matches!(part, Condition::Rate(_)))
    }
}
