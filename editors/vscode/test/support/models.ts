// The models that the tests check.

function times(count: number, item: (index: number) => string, separator: string): string {
  return Array.from({ length: count }, (_, index) => item(index)).join(separator);
}

/** One run only: a buffered message, a rendezvous, and then a deadlock after four steps. */
export const relay = `// @check --deadlock
// @check --invariant 'box[1] < 9'
byte box[3];
channel {byte} post[1];
channel ring;
process Ann {
    byte n;
    state start, sent, done;
    init start;
    trans
        start -> sent { sync post!7; effect n = 1; },
        sent -> done { /* <img src=x> \${env:HOME} */ sync ring?; };
}
process Ben {
    byte n;
    state start, got, stored, done;
    init start;
    trans
        start -> got { sync post?n; },
        got -> stored { effect box[1] = n; },
        stored -> done { sync ring!; };
}
system async;
`;

/** One step, and then a cycle of two. */
export const lasso = `process Lamp {
    state new, on, off;
    init new;
    trans new -> on {}, on -> off {}, off -> on {};
}
process Always {
    state watching;
    init watching;
    accept watching;
    trans watching -> watching {};
}
system async property Always;
`;

/** Far too many states to finish. */
export const endless = `// @check --deadlock
int a, b, c;
process Counter {
    state s;
    init s;
    trans
        s -> s { effect a = (a + 1) % 30000; },
        s -> s { effect b = (b + 1) % 30000; },
        s -> s { effect c = (c + 1) % 30000; };
}
system async;
`;

/** A deadlock after 10,000 steps, with 100 variables. */
export const long = `int count, cell[97];
channel tick;
process Clock {
    state s;
    init s;
    trans s -> s { guard count < 10000; sync tick!; };
}
process Tally {
    state s;
    init s;
    trans s -> s { sync tick?; effect cell[count % 97] = count + 1, count = count + 1; };
}
system async;
`;

/** One process of 1,000 states and 3,000 transitions. */
export const tangled = `// @check --reach 'Maze.s999'
process Maze {
    state ${times(1000, (state) => `s${state}`, ",\n")};
    init s0;
    trans ${times(3000, (index) => `s${index % 1000} -> s${(index * 7 + Math.floor(index / 1000) + 1) % 1000} {}`, ",\n")};
}
system async;
`;
