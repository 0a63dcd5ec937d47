//! The likely meaning of names in text that has an error or is read over, so that navigation and
//! renaming reach into it. No error rests on a guess.

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_syntax::Kind as _;
use text_size::TextRange;

use super::findings::Findings;
use super::tree::{self, Kind, Parse, Token};
use crate::symbols::{Access, Home, Reference, Symbol, SymbolId};

/// The name that the `.` at the end of `before` follows, past indices and arguments.
pub(super) fn owner<T: Copy>(before: &[T], kind: impl Fn(T) -> Kind) -> Option<T> {
    const FURTHEST: usize = 200;
    let mut depth = 0_u32;
    for &token in before.iter().rev().skip(1).take(FURTHEST) {
        match kind(token) {
            Kind::CloseParen | Kind::CloseBracket => depth += 1,
            Kind::OpenParen | Kind::OpenBracket => depth = depth.checked_sub(1)?,
            found if depth == 0 => return (found == Kind::Identifier).then_some(token),
            _ => {}
        }
    }
    None
}

/// `symbols` has all of them, and `findings` is about this text.
pub(super) fn in_unread_text(parse: &Parse, symbols: &[Symbol], findings: &Findings) -> Vec<Reference> {
    let items = tree::items(parse.root());
    let skipped = items.iter().filter(|item| item.kind() == Kind::Skipped || item.child(Kind::Skipped).is_some());
    let ranges = Vec::from_iter(skipped.map(|item| item.range()).chain(parse.damaged.iter().copied()));
    let Some(span) = ranges.iter().copied().reduce(TextRange::cover) else { return Vec::new() };
    let tokens = Vec::from_iter(parse.root().tokens_in(span).filter(|token| !token.kind().is_trivia()));

    let mut known = FxHashSet::from_iter(findings.references.iter().map(|reference| reference.range));
    known.extend(symbols.iter().filter(|symbol| symbol.home == Home::Here).map(|symbol| symbol.name_range));
    let names = Names::new(symbols, findings);
    let mut guesses = Vec::new();
    for range in ranges {
        let first = tokens.partition_point(|token| token.range().start() < range.start());
        let tokens = &tokens[first..tokens.partition_point(|token| token.range().start() < range.end()).max(first)];
        let binders = tokens.windows(3).filter(|w| w[0].kind() == Kind::OpenParen && w[2].kind() == Kind::Colon);
        let bound = FxHashSet::from_iter(binders.map(|window| window[1].text()));
        for (position, token) in tokens.iter().enumerate() {
            if token.kind() == Kind::Identifier && !bound.contains(token.text()) && known.insert(token.range()) {
                let symbol = names.meaning(*token, &tokens[..position]);
                guesses.extend(symbol.map(|symbol| Reference { range: token.range(), symbol, access: Access::Read }));
            }
        }
    }
    guesses
}

struct Names<'a> {
    symbols: &'a [Symbol],
    /// One for each declaration.
    by_name: FxHashMap<&'a str, Vec<SymbolId>>,
    scopes: FxHashMap<SymbolId, TextRange>,
}

impl<'a> Names<'a> {
    fn new(symbols: &'a [Symbol], findings: &Findings) -> Self {
        let (mut by_name, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for (id, symbol) in (0..).map(SymbolId).zip(symbols) {
            if seen.insert((symbol.name_range, symbol.home)) {
                by_name.entry(symbol.name.as_str()).or_default().push(id);
            }
        }
        Self { symbols, by_name, scopes: findings.scopes.iter().copied().collect() }
    }

    fn named(&self, token: Token<'_>) -> impl Iterator<Item = (SymbolId, &'a Symbol)> {
        const MOST_NAMESAKES: usize = 200;
        let ids = self.by_name.get(token.text()).into_iter().flatten().take(MOST_NAMESAKES);
        ids.map(|&id| (id, &self.symbols[id.index()]))
    }

    fn meaning(&self, token: Token<'_>, before: &[Token<'_>]) -> Option<SymbolId> {
        if before.last().is_some_and(|last| last.kind() == Kind::Dot) {
            let owners = self.named(owner(before, Token::kind)?).map(|(id, symbol)| symbol.members_in.unwrap_or(id));
            let owners = Vec::from_iter(owners);
            let is_member = |symbol: &Symbol| !symbol.is_bound && symbol.parent.is_some_and(|id| owners.contains(&id));
            return self.named(token).find(|(_, symbol)| is_member(symbol)).map(|(id, _)| id);
        }
        let reach = |(id, symbol): (SymbolId, &Symbol)| {
            let parent = symbol.parent.map(|parent| &self.symbols[parent.index()]);
            let scope = match (self.scopes.get(&id), parent) {
                (Some(&scope), _) => scope,
                (_, Some(parent)) if parent.home == Home::Here => parent.range,
                (_, None) if !symbol.is_bound => TextRange::up_to(u32::MAX.into()),
                _ => return None,
            };
            scope.contains_range(token.range()).then_some((scope.len(), id))
        };
        self.named(token).filter_map(reach).min().map(|(_, id)| id)
    }
}
