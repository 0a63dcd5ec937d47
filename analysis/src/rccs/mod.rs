pub(crate) use crate::dve::Dve as Rccs;
