//! The ways in which work on a network can fail.

use crate::budget::Stop;
use crate::model::ModelError;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Halt {
    Stop(Stop),
    /// Makes the verdict inconclusive, for this reason.
    Limit(String),
    /// Refuses the whole check.
    Refusal(ModelError),
}

impl Halt {
    pub(super) fn unsupported(what: impl Into<String>) -> Self {
        Self::Refusal(ModelError::Unsupported(what.into()))
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Halt::Stop(stop) => stop.cause(),
            Halt::Limit(reason) => reason.clone(),
            Halt::Refusal(error) => error.to_string(),
        }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Why an expression has no value.
#[derive(Debug)]
pub(super) enum Trouble {
    /// The model is at fault.
    Fault(String),
    Halt(Halt),
}

impl From<Halt> for Box<Trouble> {
    fn from(halt: Halt) -> Self {
        Box::new(Trouble::Halt(halt))
    }
}

/// The box keeps a result in two registers.
pub(super) type Evaluated<T> = Result<T, Box<Trouble>>;

#[cold]
pub(super) fn fault<T>(message: impl Into<String>) -> Evaluated<T> {
    Err(Box::new(Trouble::Fault(message.into())))
}

#[cold]
pub(super) fn malformed<T>(problem: &'static str) -> Evaluated<T> {
    Err(Halt::Refusal(ModelError::Malformed(problem)).into())
}

/// Keeps a fault of the model as a value, and passes a halt on.
pub(super) fn catch_fault<T>(result: Evaluated<T>) -> Result<Result<T, String>, Halt> {
    match result.map_err(|trouble| *trouble) {
        Ok(value) => Ok(Ok(value)),
        Err(Trouble::Fault(message)) => Ok(Err(message)),
        Err(Trouble::Halt(halt)) => Err(halt),
    }
}

/// For a condition of a query, without which there is no answer.
pub(super) fn require_value<T>(result: Evaluated<T>) -> Result<T, Halt> {
    catch_fault(result)?.map_err(|fault| Halt::Limit(format!("the condition cannot be evaluated: {fault}")))
}
