pub(crate) use crate::dve::Dve as Uppaal;
pub(crate) use crate::ltl::Ltl as Queries;
