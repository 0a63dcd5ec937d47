//! The models and the commands that the manual shows.

use crate::command::Folder;

#[test]
fn the_first_command_of_the_readme_shows_a_trace() {
    let readme = include_str!("../../README.md");
    let words = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let ran = Folder::with(crate::models::LOST_UPDATE).run(&words.replace("examples/lost-update.dve", "m.dve"));
    assert!(
        ran.status == 0 && ran.out.contains("| read -> written { effect balance = seen + 1; }"),
        "{}{}",
        ran.out,
        ran.err
    );
}

#[test]
fn the_models_in_the_language_pages_can_be_checked() {
    for (page, language, count) in [
        (include_str!("../../docs/dve.md"), "dve", 2),
        (include_str!("../../docs/vml.md"), "vml", 1),
        (include_str!("../../docs/rccs.md"), "rccs", 1),
    ] {
        let models = Vec::from_iter(page.split("```").filter_map(|block| block.strip_prefix(language)));
        assert_eq!(models.len(), count);
        for model in models {
            let ran = Folder::with(model).run(&format!("check m.dve --language {language}"));
            assert!(ran.status <= 1 && ran.err.is_empty(), "{}", ran.err);
        }
    }
}
