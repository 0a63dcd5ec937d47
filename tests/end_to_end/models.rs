//! The models that several tests use.

pub(crate) const PHILOSOPHERS: &str = include_str!("../../examples/philosophers.dve");
pub(crate) const LOST_UPDATE: &str = include_str!("../../examples/lost-update.dve");
pub(crate) const ALTERNATING_BIT: &str = include_str!("../../examples/alternating-bit.dve");

/// 2^60 states and no deadlock, so no check of it ends by itself.
pub(crate) fn endless() -> String {
    let process =
        |n| format!("process P{n} {{ int x; state a; init a; trans a -> a {{ effect x = (x + 1) % 32768; }}; }}\n");
    (0..4).map(process).collect::<String>() + "system async;\n"
}

/// An endless model that is also slow to analyse and to compile.
pub(crate) fn endless_and_long() -> String {
    let transitions: Vec<_> = (0..20_000).map(|n| format!("a -> a {{ guard y == {n}; effect y = y + 1; }}")).collect();
    format!("process Long {{ int y; state a; init a; trans {}; }}\n{}", transitions.join(",\n"), endless())
}

/// One path of `steps` steps to a deadlock, over 100 variables.
pub(crate) fn long_run(steps: usize) -> String {
    format!(
        "int n; byte cell[98]; process P {{ state a; init a; trans\na -> a {{ guard n < {steps}; effect cell[n % 98] = n % 251, n = n + 1; }}; }} system async;"
    )
}

pub(crate) const TICKETS: &str = include_str!("../../examples/tickets.mdve");
pub(crate) const TICKET_PROPERTIES: &str = include_str!("../../examples/tickets.ltl");
