use super::{assert_expands, expand_with};

#[test]
fn scans_quotes_comments_and_names() {
    assert_expands(&[
        ("define(N, 3)N `N' ``N'' N_ N`'N 1N", "3 N `N' N_ 33 13"),
        ("define(N, 3)// N, `it's\nN /* N */ # N", "// N, `it's\n3 /* 3 */ # 3"),
        ("define(N, 3)N!=3 N?", "3!=3 3?"),
        ("define(c, 1)define(`c!', `send ')c!x c?x", "send x 1?x"),
        ("define(a, `x')define(xy, `joined')a()y", "joined"),
        ("define(a, `b')define(b, `[$1]')a()(1)", "[1]"),
        ("byte len, index, format, top;", "byte len, index, format, top;"),
        ("a dnl b\nc", "a c"),
        ("changequote([[, ]])define(a, 1)[[a]] `a' changequote`a'", "a `1' a"),
        ("define(a, 1)changecom(`/*', `*/')/* a */ // a changecom/* a */", "/* a */ // 1 /* 1 */"),
    ]);
}

#[test]
fn passes_arguments() {
    assert_expands(&[
        ("define(f, `[$1|$2|$3]')f( a ,\n (b, c))", "[a |(b, c)|]"),
        ("define(f, `$#')f f() f(a, b)", "0 1 2"),
        ("define(f, ``$0' $ $x')f", "f $ $x"),
        ("define(a, 1)define(f, `$* $@')f(`a', b)", "1,b a,b"),
        ("define(f, `$10')f(1,2,3,4,5,6,7,8,9,ten)", "ten"),
        ("shift(a, b, `c,d')", "b,c,d"),
        ("define(sum, `ifelse($#, 1, $1, `eval($1 + sum(shift($@)))')')sum(1, 2, 3, 4)", "10"),
    ]);
}

#[test]
fn keeps_definitions() {
    assert_expands(&[
        ("define(a, 1)pushdef(`a', 2)a popdef(`a')a popdef(`a')a", "2 1 a"),
        ("define(a, 1)pushdef(`a', 2)undefine(`a')a", "a"),
        ("define(a, `b $1')define(c, defn(`a'))undefine(`a')c(1)", "b 1"),
        ("define(size, defn(`len'))size(abc)", "3"),
        ("define(`a b', `[$1]')indir(`a b', 1)", "[1]"),
        ("define(`len', 0)len(ab) builtin(`len', ab) indir(`builtin', `len', abc)", "0 2 3"),
    ]);
}

#[test]
fn chooses() {
    assert_expands(&[
        ("ifdef(`a', yes, no) define(a)ifdef(`a', yes, no)", "no yes"),
        ("ifelse(a comment)ifelse(1, 1, a) ifelse(1, 2, b)ifelse(1, 2, c, d)", "a d"),
        ("ifelse(3, 1, a, 3, 2, b, c) ifelse(2, 1, a, 2, 2, b, c)", "c b"),
    ]);
}

#[test]
fn computes() {
    assert_expands(&[
        ("eval(1 + 2 * 3) eval((1 + 2) * 3) eval(-7 / 2) eval(-7 % 2)", "7 9 -3 -1"),
        ("eval(2 ** 3 ** 2) eval(-2 ** 2) eval(1 << 4 | 1) eval(~0 ^ 1)", "512 4 17 -2"),
        ("eval(1 < 2 == 1) eval(!3) eval(0 && 1 / 0) eval(2 || 1 / 0)", "1 0 0 1"),
        ("eval(0x10 + 010 + 0b11 + 0r3:12) eval(2147483647 + 1)", "32 -2147483648"),
        ("eval(255, 16) eval(-5, 2, 6) eval(3, 1) incr(4) decr(0)", "ff -000101 111 5 -1"),
    ]);
}

#[test]
fn works_on_strings() {
    assert_expands(&[
        ("len(žluť) index(žluť, u) index(ab, c) substr(žluť, 1, 2) substr(abc, 1)", "4 2 -1 lu bc"),
        ("translit(hello, a-z, A-Z) translit(hello, lo, L) translit(abc, a-c, 3-1)", "HELLO heLL 321"),
        (r"regexp(ab12, `[0-9]+') regexp(ab, `^b') regexp(a(b), `(\(.\))', `\1\&')", "2 -1 b(b)"),
        (r"patsubst(one two, `\<', `_') patsubst(abab, `a\|x') patsubst(ab, `', -)", "_one _two bb -a-b-"),
        ("format(`%3d|%-3s|%03d|%x|%c|%.2s|%*d|%%', 1, a, -5, 255, 65, abc, 2, 7)", "  1|a  |-05|ff|A|ab| 7|%"),
    ]);
}

#[test]
fn diverts_and_includes() {
    assert_expands(&[
        ("divert(2)b divert(1)a divert(-1)gone divert`'c ", "c a b "),
        ("divert(1)divnum divert(0)undivert(1)divnum", "1 0"),
        ("m4wrap(`z')a\n__line__ ", "a\n2 z"),
        ("include(`lib.m4') twice(1)sinclude(`absent')", "byte shared; 1 + 1"),
        ("undivert(`self.m4')", "include(`self.m4')"),
        ("a m4exit b", "a "),
    ]);
}

#[test]
fn takes_definitions_from_the_options() {
    let expansion = expand_with("N F(2)", &[("N", "1"), ("N", "4"), ("F", "$1+N")]);
    assert_eq!(expansion.text, "4 2+4");
}
