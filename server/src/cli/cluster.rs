//! `statelens check` under `mpirun`.
