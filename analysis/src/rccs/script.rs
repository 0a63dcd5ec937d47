//! Reads the commands of a file, and of the files that it loads.

use rustc_hash::FxHashMap;
use statelens_syntax::Parse;
use statelens_syntax::rccs::{Node, RccsKind};
use text_size::{TextRange, TextSize};

use super::processes::Reader;
use super::world::{Command, Initial, World};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, counted};
use crate::symbols::{Access, Home};

const MAX_LOAD_DEPTH: usize = 32;
/// Files that each load the next one twice have more commands than they have bytes.
const MAX_COMMANDS: usize = 1_000_000;

#[derive(Clone)]
enum Entry {
    Command(Command),
    /// The name of a file, from the folder of the first one.
    Load(String, TextRange),
}

struct Script<'db> {
    document: Document<'db>,
    world: World,
    /// A file is read once, however often it is loaded.
    files: FxHashMap<String, Vec<Entry>>,
    /// The files that are being loaded.
    open: Vec<String>,
    entries_left: usize,
}

pub(super) fn read(document: Document<'_>) -> World {
    let entries_left = MAX_COMMANDS + document.source().len();
    let mut script =
        Script { document, world: World::default(), files: FxHashMap::default(), open: Vec::new(), entries_left };
    let entries = script.entries(super::parse(document.db, document.unit), 0.into(), "");
    script.follow(&entries, None);
    script.world
}

/// `path` from the folder of `loader`, without `.` and with as few `..` as can be.
fn resolved(loader: &str, path: &str) -> String {
    if std::path::Path::new(path).is_absolute() {
        return path.to_owned();
    }
    let mut parts = Vec::from_iter(loader.split('/'));
    parts.pop();
    for part in path.split(['/', '\\']) {
        match (part, parts.last()) {
            ("" | ".", _) => {}
            ("..", Some(&last)) if !["..", ""].contains(&last) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

impl Script<'_> {
    /// `root` is the `load` of the first file that these entries come from.
    fn follow(&mut self, entries: &[Entry], root: Option<TextRange>) {
        for entry in entries {
            self.entries_left = self.entries_left.saturating_sub(1);
            match entry {
                Entry::Command(command) => self.world.script.push(*command),
                Entry::Load(name, range) => {
                    let root = root.unwrap_or(*range);
                    self.world.loads.entry(name.clone()).or_insert(root);
                    if let Err((code, problem)) = self.load(name, root) {
                        (self.world.is_partial, self.world.lacks_definitions) = (true, true);
                        self.world.diagnostics.push(Diagnostic::error(code, *range, problem));
                    }
                }
            }
        }
    }

    fn load(&mut self, name: &str, root: TextRange) -> Result<(), (&'static str, String)> {
        let text = self.document.inputs().file(name).map_err(|problem| ("load-failed", problem))?;
        // The first file does not know its own name.
        let is_first = !name.contains('/') && text == self.document.source();
        if is_first || self.open.iter().any(|open| open == name) {
            let way = self.open.iter().skip_while(|&open| !is_first && open != name).skip(usize::from(!is_first));
            let way = String::from_iter(way.map(|open| format!(" through {open}")));
            return Err(("load-cycle", format!("{name} loads itself{way}; move what they share to a third file")));
        }
        if self.open.len() == MAX_LOAD_DEPTH {
            return Err(("too-deep", format!("this is past the limit of {MAX_LOAD_DEPTH} nested loads")));
        }
        let start = self.document.start_of(name).filter(|_| self.entries_left > 0);
        let start =
            start.ok_or_else(|| ("too-large", format!("the loads pass the limit of {MAX_COMMANDS} commands")))?;
        if !self.files.contains_key(name) {
            let entries = self.entries(super::parse(self.document.db, self.document.loaded(name).unit), start, name);
            self.files.insert(name.to_owned(), entries);
        }
        self.open.push(name.to_owned());
        self.follow(&self.files[name].clone(), Some(root));
        self.open.pop();
        Ok(())
    }

    fn entries(&mut self, parse: &Parse<RccsKind>, start: TextSize, file: &str) -> Vec<Entry> {
        let world = &mut self.world;
        world.diagnostics.extend(parse.errors.iter().map(|error| Diagnostic::from(error).shifted(start)));
        world.is_partial |= !parse.damaged.is_empty();
        world.lacks_definitions |= !parse.lost_names.is_empty();
        let (home, mut entries) = (if file.is_empty() { Home::Here } else { Home::Loaded }, Vec::new());
        for node in parse.root().children() {
            let mut reader = Reader::new(world, start, home, parse.touches_damage(node.range()));
            match node.kind() {
                RccsKind::Definition => entries.extend(reader.definition(node).map(Entry::Command)),
                RccsKind::Initialisation => entries.extend(reader.initialisation(node).into_iter().map(Entry::Command)),
                RccsKind::Binding => entries.extend(reader.binding(node).map(Entry::Command)),
                _ => entries.extend(reader.command(node, file)),
            }
        }
        entries
    }
}

impl Reader<'_> {
    fn command(&mut self, node: Node<'_>, file: &str) -> Option<Entry> {
        let process = node.children().find(|child| child.kind() != RccsKind::Error)?;
        let called = process.child(RccsKind::Name).filter(|_| process.kind() == RccsKind::Call);
        let arguments = process.child(RccsKind::Arguments).map(|list| Vec::from_iter(list.children()));
        match (called.map(|name| name.to_string()).as_deref(), arguments.as_deref()) {
            (Some("quit" | "QUIT"), None) => Some(Entry::Command(Command::Quit)),
            (Some("load" | "LOAD"), Some(&[path])) if let Some(literal) = path.token(RccsKind::Text) => {
                let (path, range) = (&literal.text()[1..literal.text().len() - 1], self.range(path));
                if statelens_syntax::rccs::unquote(literal.text()) != path {
                    self.warn_of_nhk(range, "reads `/l` and `/r` in a path as line ends");
                }
                Some(Entry::Load(resolved(file, path), range))
            }
            _ => Some(Entry::Command(Command::Run(self.process_command(node, process)))),
        }
    }

    fn initialisation(&mut self, node: Node<'_>) -> Vec<Command> {
        let children = |kind| Vec::from_iter(node.child(kind).into_iter().flat_map(Node::children));
        let (names, values) = (children(RccsKind::Parameters), children(RccsKind::Arguments));
        if names.len() != values.len() && !self.is_damaged {
            let [names, values] =
                [(&names, "variable"), (&values, "value")].map(|(all, noun)| counted(all.len() as u64, noun));
            let message = format!("this `definit` has {names} and {values}; give one value for each");
            self.world.diagnostics.push(Diagnostic::error("wrong-arguments", self.range(node), message));
        }
        let mut commands = Vec::new();
        for (position, &variable) in names.iter().enumerate() {
            let written = values.get(position).copied();
            let signature = format!("{variable} = {}", written.map(|value| value.to_string()).unwrap_or_default());
            let (name, symbol) = self.binder(variable, None, crate::ctl::shortened(&signature));
            self.world.symbols[symbol.index()].declaration = self.range(node);
            self.world.stored.entry(name).or_default().push(symbol);
            let mut nodes = Vec::new();
            let value = self.expression(written, &mut nodes);
            let origin = self.world.site(self.range(written.unwrap_or(variable)), 0, &signature);
            commands.push(Command::Initialise(self.world.initials.len()));
            self.world.initials.push(Initial { origin, name, symbol, value, nodes });
        }
        commands
    }

    fn binding(&mut self, node: Node<'_>) -> Option<Command> {
        Some(Command::Bind(self.channel(node.child(RccsKind::Name)?, Access::Read)))
    }
}
