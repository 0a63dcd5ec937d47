//! A state by variable, with the cells of an array or a buffer together.

use std::fmt;

use statelens_checker::{Column, Value};

pub(crate) struct Variable<'a> {
    pub(crate) name: &'a str,
    pub(crate) shown: Shown<'a>,
}

pub(crate) enum Shown<'a> {
    One(&'a Value),
    /// For a buffer, its messages, oldest first.
    List(&'a [Value]),
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shown::One(value) => value.fmt(f),
            Shown::List(values) => {
                write!(f, "[{}]", values.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

pub(crate) fn variables<'a>(columns: &'a [Column], mut values: &'a [Value]) -> impl Iterator<Item = Variable<'a>> {
    columns.chunk_by(|a, b| a.variable == b.variable).map(move |cells| {
        let own;
        (own, values) = values.split_at(cells.len());
        let shown = match cells[0].index {
            None => Shown::One(&own[0]),
            Some(_) => Shown::List(&own[..own.partition_point(|value| *value != Value::Empty)]),
        };
        Variable { name: &cells[0].name, shown }
    })
}
