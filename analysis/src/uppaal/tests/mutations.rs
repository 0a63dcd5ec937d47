//! Random slips in sound models.

use statelens_syntax::uppaal::{plain_tokens, xml_tokens};
use text_size::{TextRange, TextSize};

use super::super::tree::Kind;
use super::{CROSSING, queries};
use crate::testing::Fixture;
use crate::{Inputs, Language, ide};

const RICH: &str = "const int N = 2;
typedef int[0,N-1] id_t;
typedef struct { id_t owner; bool taken; } lock_t;
lock_t lock = {0, false};
chan ask[N];
clock time;
bool take(id_t who, lock_t &it) {
    int tries = 0;
    while (tries < N) {
        if (it.taken) return false;
        tries++;
    }
    it.owner = who;
    return it.taken = true;
}
process User(const id_t id) {
    clock x;
    state idle, busy { x <= 3 };
    init idle;
    trans
        idle -> busy { guard x > 1 && !lock.taken; sync ask[id]!; assign x = 0; },
        busy -> idle { assign lock.taken = false; };
}
process Keeper() {
    state ready;
    init ready;
    trans
        ready -> ready { select who : id_t; sync ask[who]?; assign take(who, lock); };
}
Only = Keeper();
system User, Only;
";

fn code_tokens(language: Language, text: &str) -> Vec<TextRange> {
    let tokens = if language == Language::Xml { xml_tokens(text) } else { plain_tokens(text) };
    let code = tokens.into_iter().filter(|(kind, _)| (Kind::Identifier..Kind::RootTag).contains(kind));
    code.map(|(_, range)| range).collect()
}

#[test]
fn a_lost_token_gives_one_error_as_a_rule() {
    for (language, text) in [(Language::Xta, RICH), (Language::Xml, CROSSING)] {
        let (tokens, mut noisy) = (code_tokens(language, text), Vec::new());
        for &token in &tokens {
            let slipped = format!("{} {}", &text[..token.start().into()], &text[token.end().into()..]);
            let file = Fixture::of(Inputs::new(language, slipped));
            if file.document().errors().count() > 1 {
                noisy.push(format!("without `{}` at {token:?}:\n{}", &text[token], file.diagnostics()));
            }
        }
        assert!(noisy.len() * 40 <= tokens.len(), "of {}: {}", tokens.len(), noisy.concat());
    }
}

/// Asks everything that an editor or `check` would.
fn exercise(file: &Fixture, random: &mut fastrand::Rng) {
    let (document, text) = (file.document(), file.document().text());
    for found in document.diagnostics() {
        let _ = &text[found.range];
        found.fixes.iter().for_each(|fix| _ = file.edited(&fix.edits));
    }
    let _ = (ide::folds(document), ide::format(document, &ide::FormatStyle::default()));
    for _ in 0..4 {
        let at = TextSize::new(text.floor_char_boundary(random.usize(..=text.len())) as u32);
        let _ = (ide::completions(document, at), ide::signature(document, at), ide::hover(document, at, None));
        let _ = (ide::selections(document, at), ide::references(document, at), ide::rename(document, at, "fresh"));
    }
    // What has no error must lower to a network that the checker takes.
    if document.errors().next().is_none() && !document.language().is_properties() {
        let outcome = file.headlines("--faults --max-states 30 --threads 1 --timeout 2");
        assert!(!outcome.contains("no meaning") && !outcome.contains("cannot take"), "{outcome}\n{text}");
    }
}

fn mutated(language: Language, text: &str, random: &mut fastrand::Rng) -> String {
    let (tokens, mut text) = (code_tokens(language, text), text.to_owned());
    let [lost, given] = [(); 2].map(|()| std::ops::Range::<usize>::from(tokens[random.usize(..tokens.len())]));
    let at = text.floor_char_boundary(random.usize(..text.len()));
    match random.u8(..8) {
        0 => text.truncate(at),
        1 => text.replace_range(at..text.floor_char_boundary(at + random.usize(..40)), ""),
        2 => text.insert(at, random.choice("<>&\"'{}[]();/*é".chars().collect::<Vec<_>>()).unwrap()),
        _ => text = [&text[..lost.start], &text[given], &text[lost.end..]].concat(),
    }
    text
}

#[test]
fn no_slip_breaks_the_analysis_or_the_editor_features() {
    let mut random = fastrand::Rng::with_seed(8);
    let asked =
        "A[] forall (i : id_t) User(i).busy imply User(i).x <= 3\nsup{Only.ready}: lock.owner\nPr[<=5](<> time > 1)";
    for _ in 0..250 {
        for (language, text) in [(Language::Xta, RICH), (Language::Xml, CROSSING)] {
            exercise(&Fixture::of(Inputs::new(language, mutated(language, text, &mut random))), &mut random);
        }
        exercise(&queries(&mutated(Language::Q, asked, &mut random), Inputs::new(Language::Xta, RICH)), &mut random);
    }
}
