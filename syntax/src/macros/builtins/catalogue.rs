//! Every macro that exists before the file is read.

use super::{
    Builtin, Family, channels, containers, control, defining, files, format, loops, numbers, patterns, strings,
};

macro_rules! catalogue {
    ($($family:ident { $($name:literal $parameters:literal $description:literal => $run:expr;)* })*) => {
        &[$($(Builtin {
            name: $name,
            signature: concat!($name, $parameters),
            description: $description,
            family: Family::$family,
            run: $run,
        },)*)*]
    };
}

pub static BUILTINS: &[Builtin] = catalogue! {
    Dve {
        "default" "(name, value)" "Defines a parameter of the model, unless `-D` or an earlier definition has."
            => defining::default;
        "forloop" "(variable, first, last, body)" "Repeats the body for each value from first to last."
            => loops::forloop;
        "myloop" "(variable, first, last, body, separator)"
            "Repeats the body with a separator between. The body for the last value always comes." => loops::myloop;
        "forallx" "(body)" "Repeats the body for each `x` from 0 to `N-1`." => loops::forallx;
        "bool" "" "The type `byte`." => |engine, call| engine.give(&call, "byte");
        "true" "" "The number 1." => |engine, call| engine.give(&call, "1");
        "false" "" "The number 0." => |engine, call| engine.give(&call, "0");
        "stack" "(s, size)" "Declares the array `s` and its count `s_act`, and defines `s_size`."
            => containers::declare;
        "queue" "(s, size)" "Declares the array `s` and its count `s_act`, and defines `s_size`."
            => containers::declare;
        "full" "(s)" "Whether a stack or queue is full." => containers::full;
        "empty" "(s)" "Whether a stack or queue is empty." => containers::empty;
        "top" "(s)" "The newest value of a stack." => containers::top;
        "front" "(s)" "The oldest value of a queue." => containers::front;
        "push" "(s, value)" "The effects that add a value to a stack or queue." => containers::push;
        "pop" "(s)" "The effects that drop the newest value of a stack." => containers::pop;
        "pop_front" "(s)" "The effects that drop the oldest value of a queue." => containers::pop_front;
        "buffer_channel" "(c, size)" "A channel whose values wait in a queue. Use it with `c!` and `c?`."
            => channels::buffered;
        "async_channel" "(c)" "A channel that holds one value. Use it with `c!` and `c?`." => channels::asynchronous;
        "loosy_channel" "(c)" "A channel that holds one value and may lose it." => channels::lossy;
        "bounded_loosy_channel" "(c, losses)" "A channel that holds one value and may lose so many in a row."
            => channels::bounded_lossy;
    }
    M4 {
        "define" "(name, [body])" "Defines a macro. `$1`, `$2` and so on in the body stand for its arguments."
            => defining::define;
        "undefine" "(name, ...)" "Removes all definitions of each name." => defining::undefine;
        "pushdef" "(name, [body])" "Defines a macro and keeps its old definition for `popdef`." => defining::pushdef;
        "popdef" "(name, ...)" "Brings back the definition that `pushdef` hid." => defining::popdef;
        "defn" "(name, ...)" "The definition of a macro, quoted." => defining::defn;
        "indir" "(name, [arguments])" "Calls the macro with this name." => defining::indir;
        "builtin" "(name, [arguments])" "Calls a builtin, even if its name was redefined." => defining::builtin;
        "ifdef" "(name, then, [else])" "Chooses by whether the quoted name is a macro." => control::ifdef;
        "ifelse" "(a, b, then, [else or more cases])" "Chooses by whether two texts are equal." => control::ifelse;
        "shift" "(first, ...)" "All arguments but the first, each quoted." => control::shift;
        "dnl" "" "Drops the rest of the line, with its line break." => control::dnl;
        "changequote" "([open], [close])" "Sets the quote marks." => control::changequote;
        "changecom" "([open], [close])" "Sets the comment marks, or turns comments off." => control::changecom;
        "m4wrap" "(text)" "Keeps text to be read at the end of the file." => control::m4wrap;
        "m4exit" "([status])" "Stops reading. A status other than 0 is an error." => control::m4exit;
        "errprint" "(message, ...)" "Shows a message to the user." => control::errprint;
        "divert" "([number])" "Sends the output to a numbered store. A negative number drops it, and 0 is normal."
            => files::divert;
        "undivert" "([number or file], ...)" "Outputs and empties the given stores, or all of them."
            => files::undivert;
        "divnum" "" "The number of the current diversion."
            => |engine, call| engine.give(&call, engine.output.current().to_string());
        "include" "(file)" "Reads a file in this place." => files::include;
        "sinclude" "(file)" "Reads a file in this place, if it exists." => files::sinclude;
        "__line__" "" "The number of the line that is being expanded." => files::line;
        "__gnu__" "" "Nothing. It is defined to show that GNU extensions work." => |_, _| Ok(());
        "eval" "(expression, [radix], [width])" "The value of an integer expression as in C, with `**` for powers."
            => numbers::eval;
        "incr" "(number)" "The number plus 1." => |engine, call| numbers::add(engine, &call, 1);
        "decr" "(number)" "The number minus 1." => |engine, call| numbers::add(engine, &call, -1);
        "len" "(text)" "The number of characters in the text." => strings::len;
        "index" "(text, part)" "Where the part first occurs, counting from 0, or -1." => strings::index;
        "substr" "(text, from, [length])" "A part of the text, counting from 0." => strings::substr;
        "translit" "(text, from, [to])" "Replaces or deletes characters. `a-z` is a range." => strings::translit;
        "regexp" "(text, pattern, [replacement])" "Where an Emacs pattern first matches, or the replacement for it."
            => patterns::regexp;
        "patsubst" "(text, pattern, [replacement])" "Replaces each match of an Emacs pattern." => patterns::patsubst;
        "format" "(template, ...)" "Formats its arguments as `printf` does." => format::format;
        "dumpdef" "([name], ...)" "Does nothing here. Hover over a macro to see its definition." => |_, _| Ok(());
        "traceon" "([name], ...)" "Does nothing here." => |_, _| Ok(());
        "traceoff" "([name], ...)" "Does nothing here." => |_, _| Ok(());
        "debugmode" "([flags])" "Does nothing here." => |_, _| Ok(());
        "debugfile" "([file])" "Does nothing here." => |_, _| Ok(());
    }
    Refused {
        "syscmd" "(command)" "Would run a shell command, which a model may not do." => files::refuse;
        "esyscmd" "(command)" "Would run a shell command, which a model may not do." => files::refuse;
        "maketemp" "(template)" "Would create a file, which a model may not do." => files::refuse;
        "mkstemp" "(template)" "Would create a file, which a model may not do." => files::refuse;
    }
};
