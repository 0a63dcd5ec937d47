mod builtins;
mod errors;
mod fuzz;
mod index;
mod predefined;
mod source_map;

use super::{Expansion, Options, expand};

/// Expands with some `-D` values, and with two files to include.
fn expand_with(source: &str, defines: &[(&str, &str)]) -> Expansion {
    let defines: Vec<_> = defines.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    let include = |name: &str| match name {
        "lib.m4" => Ok("define(`twice', `$1 + $1')byte shared;".into()),
        "self.m4" => Ok("include(`self.m4')".into()),
        _ => Err("no such file".into()),
    };
    expand(source, &Options { defines: &defines, include: Some(&include) })
}

#[track_caller]
fn assert_expands(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let expansion = expand_with(source, &[]);
        assert_eq!((expansion.text.as_str(), expansion.errors), (*expected, vec![]), "{source}");
    }
}
