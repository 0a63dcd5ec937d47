use expect_test::expect;

use super::{assert_expands, expand_with};
use crate::dve;

#[test]
fn default_yields_to_other_definitions() {
    assert_expands(&[("default(N, 3)default(N, 4)N", "3"), ("default(len, 2)len", "2")]);
    assert_eq!(expand_with("default(MODE, fast)MODE slow", &[("MODE", "slow")]).text, "slow slow");
}

#[test]
fn loops() {
    assert_expands(&[
        ("forloop(i, 1, 3, `a`'i ')i", "a1 a2 a3 i"),
        ("forloop(i, 1, 0, `never')", ""),
        ("forloop(i, 1, 2, `forloop(j, i, 2, `(i,j)')')", "(1,1)(1,2)(2,2)"),
        ("define(i, old)forloop(`i', -1, 1, `i')i", "-101old"),
        ("define(N, 3)forloop(i, N-2, `decr(N)', `i')", "12"),
        ("myloop(i, 1, 3, `i', `,')", "1 ,2 ,3 "),
        ("myloop(i, 5, 2, `i', `,')", "2 "),
        ("define(N, 3)forallx(`[x]')", "[0][1][2]"),
    ]);
}

#[test]
fn truth_values() {
    assert_expands(&[("bool a = true, b = false;", "byte a = 1, b = 0;")]);
}

#[test]
fn stacks_and_queues() {
    assert_expands(&[
        ("stack(s, 2)s_size full(s)", "byte s[2];\nbyte s_act = 0;\n2 s_act == 2"),
        ("empty(s) top(s) front(s)", "s_act == 0 s[s_act-1] s[0]"),
        ("push(s, top(t))", "s[s_act] = t[t_act-1], s_act = s_act+1"),
        ("pop(s)", "s[s_act-1] = 0, s_act = s_act-1"),
        ("queue(q, 3)pop_front(q)", "byte q[3];\nbyte q_act = 0;\nq[0] = q[1], q[1] = q[2], q[2] = 0, q_act = q_act-1"),
        ("define(q_size, `decr(2)')pop_front(q)", "q[0] = 0, q_act = q_act-1"),
    ]);
}

#[test]
fn channels() {
    let source = "define(v, 9)buffer_channel(a, 2)async_channel(b)loosy_channel(c)bounded_loosy_channel(d, 3)\
        /* the system */\nprocess P { byte x; state s; init s; trans s -> s { sync a!(v); }, s -> s { sync d?x; }; }\n\
        system async; // system\n";
    let expansion = expand_with(source, &[]);
    assert_eq!(dve::parse(&expansion.text).errors, []);
    expect![[r#"
        channel a_in, a_out;
        channel b_in, b_out;
        channel c_in, c_out;
        channel d_in, d_out;
        /* the system */
        process P { byte x; state s; init s; trans s -> s { sync a_in!(9); }, s -> s { sync d_out?x; }; }
        process channel_a {
        byte buf[2];
        byte buf_act = 0;
        state q;
        init q;
        trans
         q -> q { guard not(buf_act == 2); sync a_in?buf[buf_act]; effect buf_act = buf_act+1; },
         q -> q { guard not(buf_act == 0); sync a_out!buf[0]; effect buf[0] = buf[1], buf[1] = 0, buf_act = buf_act-1; };
        }

        process channel_b {
        byte v;
        state ready, tr;
        init ready;
        trans
         ready -> tr { sync b_in?v; },
         tr -> ready { sync b_out!v; };
        }

        process channel_c {
        byte v;
        state ready, tr;
        init ready;
        trans
         ready -> tr { sync c_in?v; },
         tr -> ready { },
         tr -> ready { sync c_out!v; };
        }

        process channel_d {
        byte v, lost = 0;
        state ready, tr;
        init ready;
        trans
         ready -> tr { sync d_in?v; },
         tr -> ready { guard lost < 3; effect lost = lost+1; },
         tr -> ready { sync d_out!v; effect lost = 0; };
        }

        system async; // system
    "#]].assert_eq(&expansion.text);
}
