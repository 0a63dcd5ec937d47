//! `check --por`

use crate::command::Folder;

/// Eight workers that each take two private steps and then report, one at a time.
const WORKERS: &str = "
channel done;
forloop(i, 1, 8, `
process W`'i { state a, b, c, d; init a; trans a -> b {}, b -> c {}, c -> d { sync done!; }; }')
process Boss { byte n; state s; init s; trans s -> s { guard n < 8; sync done?; effect n = n + 1; }; }
system async;
";

fn workers() -> Folder {
    let folder = Folder::with("");
    folder.write("m.mdve", WORKERS);
    folder
}

#[test]
fn it_gives_the_same_verdicts_from_fewer_states() {
    let folder = workers();
    for (flags, verdict) in [
        ("--deadlock", "violated"),
        ("--invariant 'not (W1.a and Boss->n == 8)'", "holds"),
        ("--reach 'W1.d and W2.a and Boss->n == 7'", "holds"),
        ("--ltl 'F W3.d'", "holds"),
    ] {
        let [whole, reduced] =
            ["", "--por"].map(|por| folder.run(&format!("check m.mdve --format json {flags} {por}")));
        assert_eq!(whole.status, reduced.status, "{flags}");
        let [whole, reduced] = [whole, reduced].map(|ran| ran.json()["results"][0].clone());
        assert!(whole["verdict"] == verdict && reduced["verdict"] == verdict, "{flags}");
        assert!(whole["reduced"] == false && reduced["reduced"] == true, "{flags}");
        assert!(reduced["states"].as_u64().unwrap() * 10 < whole["states"].as_u64().unwrap(), "{flags}: {reduced}");
    }
}

#[test]
fn the_report_says_whether_the_search_was_reduced() {
    let folder = workers();
    assert!(folder.run("check m.mdve --faults --por").out.contains("the reduced search saw"));
    for flags in ["--count", "--ltl 'X F W3.d'", "--ltl 'F W3.d' --fair", "--ctl 'AF W3.d'"] {
        let ran = folder.run(&format!("check m.mdve --por {flags}"));
        assert!(ran.status == 0 && !ran.out.contains("reduc"), "{}", ran.out);
    }
}

#[test]
fn a_process_that_spins_does_not_hide_the_fault_of_another() {
    let ran = Folder::with(
        "process Spin { state a, b; init a; trans a -> b {}, b -> a {}; }
         process Count { byte n = 250; state s; init s; trans s -> s { effect n = n + 1; }; }
         system async;",
    )
    .run("check m.dve --deadlock --por");
    assert!(ran.status == 1 && ran.out.contains("256 does not fit"), "{}", ran.out);
}
