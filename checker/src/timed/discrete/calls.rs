//! Runs functions.

use super::Machine;
use crate::timed::halt::{Evaluated, fault};
use crate::timed::{Argument, Statement};

/// How a statement ends.
enum Flow {
    Next,
    Break,
    Continue,
    Return(i32),
}

impl Machine<'_> {
    pub(super) fn call(&mut self, function: usize, arguments: &[Argument]) -> Evaluated<i32> {
        let (function, outer) = (&self.layout.network.functions[function], self.arguments.len());
        self.spend(1)?;
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            self.prepare(self.layout.address(parameter), argument)?;
        }
        for position in outer..self.arguments.len() {
            match self.arguments[position] {
                (parameter, address, true) => self.memory[parameter] = address,
                (parameter, value, false) => _ = self.store(parameter, value)?,
            }
        }
        self.arguments.truncate(outer);
        match self.run(&function.body)? {
            Flow::Return(value) => Ok(value),
            _ if function.must_return => fault(format!("`{}` ends without returning a value", function.name)),
            _ => Ok(0),
        }
    }

    fn prepare(&mut self, parameter: usize, argument: &Argument) -> Evaluated<()> {
        match argument {
            Argument::Value(expr) => {
                let value = self.evaluate(expr)?;
                self.arguments.push((parameter, value, false));
            }
            Argument::Reference(place) => {
                let address = self.address(place)?;
                self.arguments.push((parameter, address as i32, true));
            }
            Argument::Cells(place, cells) => {
                let first = self.address(place)?;
                for (target, source) in self.run_at(parameter, *cells)?.zip(self.run_at(first, *cells)?) {
                    self.read(target)?;
                    self.arguments.push((target, self.read(source)?, false));
                }
            }
        }
        Ok(())
    }

    fn run(&mut self, body: &[Statement]) -> Evaluated<Flow> {
        for statement in body {
            match self.execute(statement)? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    fn execute(&mut self, statement: &Statement) -> Evaluated<Flow> {
        match statement {
            Statement::Evaluate(expr) => _ = self.evaluate(expr)?,
            Statement::If(condition, then, otherwise) => {
                let is_first = self.evaluate(condition)? != 0;
                return self.run(if is_first { then } else { otherwise });
            }
            Statement::Loop { condition, body, step, tests_first } => {
                let mut goes_on = !tests_first || self.evaluate(condition)? != 0;
                while goes_on {
                    if let Some(flow) = self.round(body)? {
                        return Ok(flow);
                    }
                    self.evaluate(step)?;
                    goes_on = self.evaluate(condition)? != 0;
                }
            }
            Statement::Each(local, body) => {
                for value in self.values_of(*local) {
                    self.bind(*local, value);
                    if let Some(flow) = self.round(body)? {
                        return Ok(flow);
                    }
                }
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(value) => return Ok(Flow::Return(self.evaluate(value)?)),
            Statement::Assert(condition) => {
                if self.evaluate(condition)? == 0 {
                    return fault("an assertion is false");
                }
            }
        }
        Ok(Flow::Next)
    }

    /// Runs the body of a loop once, and tells how the loop ends, if it does.
    fn round(&mut self, body: &[Statement]) -> Evaluated<Option<Flow>> {
        self.spend(1)?;
        Ok(match self.run(body)? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            flow @ Flow::Return(_) => Some(flow),
        })
    }
}
