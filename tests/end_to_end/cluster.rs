//! `check` in the environment that `mpirun` gives it. `.ci/cluster` runs real ranks.

use crate::command::Folder;
use crate::models::LOST_UPDATE;

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_to_repeat_the_work_on_several_ranks() {
    let folder = Folder::with(LOST_UPDATE);
    for variable in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"] {
        let run = |ranks| folder.command().args(["check", "m.dve", "--count"]).env(variable, ranks).output().unwrap();
        let (one, several) = (run("1"), run("4"));
        assert_eq!((one.status.code(), several.status.code()), (Some(0), Some(2)));
        assert!(several.stdout.is_empty() && String::from_utf8_lossy(&several.stderr).contains("--features mpi"));
    }
}

#[test]
fn without_a_launcher_a_check_needs_nothing_of_mpi() {
    let ran = Folder::with(LOST_UPDATE).run("check m.dve --count");
    assert_eq!((ran.status, &ran.err[..]), (0, ""));
}
