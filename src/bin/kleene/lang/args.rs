//! The command line of `kleene lang`.

use clap::{Arg, Command, arg, value_parser};

use crate::answer::{budget_option, symbols_option};
use crate::command::with_examples;

const EXAMPLES: &str = "\
Examples:
  kleene lang equal '[0-9]+' '0|[1-9][0-9]*'
  kleene lang examples '(GET|PUT) /v[12]'
  kleene lang --textbook show '(a+b)*abb' --as min --format svg >abb.svg
  kleene lang minus 'a*b*' '(ab)*' | kleene lang show @- --as regex";

const OPERANDS: &str = "\
An operand is a pattern for whole strings, @FILE with a table, a left- or right-linear grammar or a
JFLAP file, or @- for standard input. With --textbook, a pattern has a book's signs: + for union, *, ⁺, ( ),
{a,b}, Σ, ε and ∅; \\ escapes them.

A table has a row of symbols, and then a row for each state. -> marks a start, and * an accepting one:
         a      b  ε
  ->  p  {p,q}  p  -
   *  q  -      q  p

Exit status: 0 for yes, 1 for no, 2 after an error.";

pub fn command() -> Command {
    let a = || arg!(<A> "A pattern, @FILE or @-");
    let word = || arg!(<WORD> "A word; '' or ε for the empty one").allow_negative_numbers(true);
    let format = || {
        arg!(--format <FORMAT> "How to print an automaton")
            .value_parser(["table", "dot", "svg", "jff"])
            .default_value("table")
    };
    let bare = |name, about, example: &str| {
        with_examples(Command::new(name).about(about), &[&format!("kleene lang {name} {example}")])
    };
    let one = |name, about, example| bare(name, about, example).arg(a());
    let two = |name, about, example| one(name, about, example).arg(arg!(<B> "Another"));
    let images = |help| Arg::new("IMAGE").required(true).num_args(1..).help(help);
    let trace = || arg!(--trace "Print the states on the way");
    let machine = || {
        Arg::new("A")
            .value_name("@MACHINE")
            .required(true)
            .help("A table, or @- for standard input")
    };
    let operations = [
        two("union", "Print a table for the words of A or B", "'a+' 'b+'"),
        two("intersect", "Print a table for the words of both A and B", "'[ab]*a' 'b[ab]*'"),
        two("minus", "Print a table for the words of A that B lacks", "'a*b*' 'a*'"),
        one(
            "complement",
            "Print a table for the words over the alphabet that A lacks",
            "--alphabet ab 'a*'",
        ),
        two("concat", "Print a table for the words of A, each followed by one of B", "'a|b' 'c*'"),
        one("star", "Print a table for the words of A, any number in a row", "'ab|c'"),
        one("reverse", "Print a table for the words of A, backwards", "'ab+c'"),
        two(
            "quotient",
            "Print a table for the words that a word of B completes to one of A",
            "'a*bc' 'b?c'",
        ),
        one(
            "substitute",
            "Print a table for the words of A with symbols replaced",
            "'ab*' a=01 b='0*'",
        )
        .arg(images("SYMBOL=OPERAND, such as a=01 or b='0*'")),
        one(
            "preimage",
            "Print a table for the words that become words of A when symbols are replaced",
            "'(01)*' a=01 b=0 c=1",
        )
        .arg(images("SYMBOL=WORD, such as a=01")),
    ];
    Command::new("lang")
        .about("Answer questions about patterns and automata")
        .before_help(EXAMPLES)
        .after_help(OPERANDS)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args([
            arg!(--textbook "Read and write patterns with + for union, ε and ∅").global(true),
            arg!(--alphabet <SYMBOLS> "The alphabet, such as ab or [a-z] [default: Unicode with a standard pattern, else the symbols used]").global(true),
            budget_option(),
            symbols_option(),
        ])
        .subcommands([
            two("equal", "Do A and B have the same words?", "'(ab)*a' 'a(ba)*'"),
            two("subset", "Is every word of A in B?", "'[0-9]{4}' '[0-9a-f]+'"),
            two("overlap", "Is some word in both?", "'[0-9a-f]{4}' '[a-z]+'"),
            one("accepts", "Is WORD in A?", "'(a|b)*abb' aabb --trace").args([
                word(),
                trace(),
                arg!(--tree "Print the tree of all computations").conflicts_with("trace"),
                arg!(--format <FORMAT> "How to print that tree").value_parser(["text", "dot", "svg"]).requires("tree"),
            ]),
            bare("overlaps", "Does a --rules file have rules that another covers?", "samples/alerts.rules").arg(arg!(<RULES> "The file"))
                .after_help("Exit status: 0 if it has, 1 if not, 2 after an error."),
            one("info", "Print the size of A's minimal DFA, its number of words, and more", "'[0-9a-f]{8}'").arg(arg!(--json "Print a JSON object")),
            one("examples", "Print words of A, the shortest first", "'(GET|PUT) /v[12]'").args([
                arg!(-n --count <NUM> "How many").value_parser(value_parser!(usize)).default_value("10"),
                arg!(--random "Choose them at random"),
                arg!(--seed <NUM> "The same, and repeatably").value_parser(value_parser!(u64)),
            ]),
            one("pump", "Split WORD as xyz, where y can be repeated", "'a(bc)*d' abcbcd").arg(word()),
            one("classes", "Print the Myhill-Nerode classes, and suffixes that tell them apart", "--textbook '(a+b)*ab'"),
            one("show", "Print A as an automaton, a regex or a grammar", "--textbook '(a+b)*abb' --as dfa --steps").args([
                arg!(--as <FORM> "What to print [default: min]").value_parser(["enfa", "nfa", "dfa", "min", "regex", "grammar"]),
                format(),
                arg!(--steps "Show the work too, as comments"),
                arg!(--method <METHOD> "How to come to a regex (the first four) or to the minimal DFA; implies --steps")
                    .value_parser(["elimination", "arden", "arden-incoming", "rijk", "partitions", "pairs"]),
            ]),
        ])
        .subcommands(operations.map(|operation| operation.arg(format())))
        .subcommands([
            bare("run", "Run a Mealy, Moore or two-way machine on WORD", "@examples/changes.fa 00110").args([machine(), word(), trace()]),
            bare("convert", "Turn a Mealy machine into a Moore machine, or back", "@examples/changes.fa").args([machine(), format()]),
        ])
}
