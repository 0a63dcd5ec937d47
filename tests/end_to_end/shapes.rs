//! Reads `shapes.txt`.

use std::path::Path;

pub(crate) struct Shape {
    pub(crate) title: String,
    /// That of a diagnostic that it gets. Without one, it has no error.
    pub(crate) code: Option<&'static str>,
    /// Names and patterns. The first is the one to analyse.
    files: Vec<(&'static str, &'static str)>,
}

pub(crate) fn all() -> impl Iterator<Item = Shape> {
    include_str!("shapes.txt").split("\n== ").skip(1).map(|shape| {
        let mut files = Vec::from_iter(shape.split("\n-- ").map(|file| file.split_once('\n').unwrap()));
        let [name, code, what] = Vec::from_iter(files[0].0.splitn(3, ' '))[..] else { panic!("{shape}") };
        files[0].0 = name;
        Shape { title: format!("{}: {what}", &name[1..]), code: Some(code).filter(|&code| code != "-"), files }
    })
}

impl Shape {
    pub(crate) fn file(&self) -> &'static str {
        self.files[0].0
    }

    pub(crate) fn write(&self, folder: &Path, rounds: usize) {
        for (name, pattern) in &self.files {
            let piece = |(index, piece): (usize, &str)| {
                let round = |n: usize| piece.replace('§', &n.to_string()).replace('¶', &(n + 1).to_string());
                String::from_iter((0..if index % 2 == 1 { rounds } else { 1 }).map(round))
            };
            let text = String::from_iter(pattern.split(['«', '»']).enumerate().map(piece));
            std::fs::write(folder.join(name), text).unwrap();
        }
    }
}
