//! `kleene grammar`.

use std::ffi::OsString;
use std::io::Read;
use std::process::ExitCode;

use clap::{ArgMatches, Command, ValueHint, arg, value_parser};
use kleene::grammar::{Ambiguity, Classification, Error, Grammar, Order, Parse, Tree};
use kleene::lex::Lexer;

use crate::answer::{
    Answer, budget, budget_option, quoted, shown, symbols, symbols_option, text, word,
};
use crate::command::{Source, Trouble, with_examples};
use crate::diagnostic;
use crate::json::Json;

const EXAMPLES: &str = "\
Examples:
  kleene grammar classify examples/sums.grammar
  kleene grammar parse examples/sums.grammar 'a+a*a' --derivation leftmost
  kleene grammar parse examples/json.grammar --lexer examples/json.l --file data.json";

const FORMAT: &str = "\
A grammar is written as in a book or in BNF, or is a JFLAP file. The left sides are its nonterminals, and the
first is the start. Anything quoted is a terminal. `show` prints how it was read:
  S -> aSb | '|' | ε

Exit status: 0 for yes, 1 for no, 2 after an error or if the answer is unknown.";

pub fn command() -> Command {
    let path =
        |arg: clap::Arg| arg.value_parser(value_parser!(OsString)).value_hint(ValueHint::FilePath);
    let about = |name, about, example: &str| {
        with_examples(
            Command::new(name),
            &[format!("kleene grammar {name} examples/sums.grammar {example}").trim_end()],
        )
        .about(about)
        .arg(path(arg!(<G> "A grammar file, or - for standard input")))
    };
    let views = || {
        [
            arg!(--format <FORMAT> "How to print trees")
                .value_parser(["text", "json", "dot", "svg"])
                .default_value("text"),
            arg!(--json "The same as --format json").conflicts_with("format"),
            arg!(--derivation <ORDER> "Print derivations in place of trees")
                .value_parser(["leftmost", "rightmost"])
                .conflicts_with_all(["format", "json"]),
            arg!(-q --quiet "Print no trees"),
        ]
    };
    let format = || {
        arg!(--format <FORMAT> "How to print the grammar")
            .value_parser(["text", "jff"])
            .default_value("text")
    };
    let other = || path(arg!(<H> "Another"));
    Command::new("grammar")
        .about("Classify, simplify and parse with grammars")
        .before_help(EXAMPLES)
        .after_help(FORMAT)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args([
            path(arg!(--lexer <RULES> "A lex rule file, whose tokens are the terminals"))
                .global(true),
            budget_option(),
            symbols_option(),
        ])
        .subcommands([
            about(
                "classify",
                "Print the Chomsky type, and the rule that prevents a higher one",
                "",
            ),
            about("simplify", "Remove ε-rules, unit rules and useless symbols", "--steps")
                .args([arg!(--steps "Show the work too, as comments"), format()]),
            about("show", "Print G as it was read, with blanks between its symbols", "")
                .arg(format()),
            about("examples", "Print the first words of G, the shortest first", "-n 5")
                .visible_alias("words")
                .arg(
                    arg!(-n --count <NUM> "How many")
                        .value_parser(value_parser!(usize))
                        .default_value("10"),
                ),
            about("union", "Print a grammar for the words of G or H", "examples/sums.grammar")
                .args([other(), format()]),
            about(
                "concat",
                "Print a grammar for the words of G, each followed by one of H",
                "examples/sums.grammar",
            )
            .args([other(), format()]),
            about("star", "Print a grammar for the words of G, any number in a row", "")
                .arg(format()),
            about(
                "parse",
                "Does G derive the input? Print its tree, or two if it has more",
                "'a+a*a'",
            )
            .args(views())
            .args([
                arg!([WORD] "The input; '' or ε for the empty word")
                    .allow_negative_numbers(true)
                    .required_unless_present("file"),
                path(arg!(--file <FILE> "Read the input from FILE")).conflicts_with("WORD"),
            ]),
            about("ambiguous", "Find the shortest word with two trees", "--max-length 7")
                .after_help("Exit status: 0 if one is found, 1 if not, 2 after an error.")
                .args(views())
                .arg(
                    arg!(--"max-length" <NUM> "Try the words of up to NUM terminals")
                        .value_parser(value_parser!(usize))
                        .default_value("10"),
                ),
        ])
}

pub fn run(args: &ArgMatches) -> Result<ExitCode, Trouble> {
    let (name, args) = args.subcommand().expect("clap has asked for one");
    let path = |name| args.try_get_one::<OsString>(name).ok().flatten();
    // As an operand of `kleene lang`, a grammar is `@FILE`.
    let [own, other] = ["G", "H"].map(|name| {
        path(name).map(|path| {
            path.to_str()
                .and_then(|text| text.strip_prefix('@'))
                .map_or(path.clone(), OsString::from)
        })
    });
    if [own.as_ref(), other.as_ref(), path("lexer"), path("file")]
        .into_iter()
        .flatten()
        .filter(|path| *path == "-")
        .count()
        > 1
    {
        return Err(Trouble::new("only one file can be standard input"));
    }
    let source = Source::read(&own.expect("it is required"))?;
    let lexer = path("lexer").map(|rules| lexer(&Source::read(rules)?)).transpose()?;
    let read = |source: &Source| {
        let grammar = Grammar::read(&source.text, symbols(args), lexer.as_ref())
            .map_err(|error| source.fault(error))?;
        source.warn(grammar.warnings().to_vec());
        Ok::<_, Trouble>(grammar.with_budget(budget(args)))
    };
    let grammar = read(&source)?;

    let mut answer = Answer::open()?;
    match name {
        "classify" => {
            let Classification { chomsky_type, name, obstacle, .. } = grammar.classify();
            answer.line(format!("type {chomsky_type} ({name})"))?;
            obstacle
                .map_or(Ok(()), |obstacle| answer.line(format!("no higher, since {obstacle}")))?;
        }
        "simplify" => {
            let has_steps = args.get_flag("steps");
            if has_steps && text(args, "format") == "jff" {
                return Err(Trouble::new("a JFLAP file has no room for --steps"));
            }
            let steps = grammar.simplify_in_steps().map_err(|error| source.fault(error))?;
            for (index, (note, grammar)) in steps.iter().enumerate().filter(|_| has_steps) {
                answer.line(format!("# {note}"))?;
                grammar
                    .to_string()
                    .lines()
                    .filter(|_| index + 1 < steps.len())
                    .try_for_each(|line| answer.line(format!("#   {line}")))?;
            }
            steps.last().map_or(Ok(()), |(_, simplified)| print(simplified, args, &mut answer))?;
        }
        "show" => print(&grammar, args, &mut answer)?,
        "star" => print(&grammar.star()?, args, &mut answer)?,
        "union" | "concat" => {
            let other = read(&Source::read(&other.expect("it is required"))?)?;
            let both =
                if name == "union" { grammar.union(&other) } else { grammar.concat(&other)? };
            print(&both, args, &mut answer)?;
        }
        "examples" => {
            let count = *args.get_one("count").expect("it has a default");
            let words = grammar.first_words(count).map_err(|error| source.fault(error))?;
            words.iter().try_for_each(|word| answer.line(shown(word)))?;
            if words.is_empty() && count > 0 {
                diagnostic::report("kleene", &[b"the language is empty"]);
                return answer.finish(false);
            }
        }
        "parse" => return parse(&grammar, args, answer),
        _ => {
            let longest = *args.get_one("max-length").expect("it has a default");
            let Some(Ambiguity { word, trees, .. }) =
                grammar.find_ambiguity(longest).map_err(|error| source.fault(error))?
            else {
                answer.line(format!(
                    "no word of up to {longest} terminals has two trees; a longer one may"
                ))?;
                return answer.finish(false);
            };
            print_trees(&trees, Some(&word), args, &mut answer)?;
        }
    }
    answer.finish(true)
}

fn print(grammar: &Grammar, args: &ArgMatches, answer: &mut Answer) -> Result<(), Trouble> {
    if text(args, "format") == "jff" {
        answer.write(grammar.to_jflap()?)
    } else {
        answer.write(grammar)
    }
}

fn lexer(source: &Source) -> Result<Lexer, Trouble> {
    let lexer =
        Lexer::new(&source.text).map_err(|error| source.blame(error.diagnostics().to_vec()))?;
    source.warn(lexer.warnings());
    Ok(lexer)
}

/// A lexer sees every byte of a file. Without one, the file is a word that someone has saved.
fn input(grammar: &Grammar, args: &ArgMatches) -> Result<Source, Trouble> {
    let Some(path) = args.get_one::<OsString>("file") else {
        let is_word = |typed: &str| !matches!(grammar.parse(typed), Ok(Parse::Rejected(_)));
        return Ok(Source { name: "WORD".into(), text: word(text(args, "WORD"), is_word).into() });
    };
    if args.get_one::<OsString>("lexer").is_none() {
        return Source::read(path);
    }
    let (name, mut text) =
        (if path == "-" { "<stdin>".into() } else { path.display().to_string() }, Vec::new());
    let read = if path == "-" {
        std::io::stdin().read_to_end(&mut text)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut text))
    };
    read.map_err(|error| Trouble::of_file(&name, &error)).map(|_| Source { name, text })
}

fn parse(grammar: &Grammar, args: &ArgMatches, mut answer: Answer) -> Result<ExitCode, Trouble> {
    let input = input(grammar, args)?;
    match grammar.parse(&input.text) {
        Ok(Parse::Tree(tree)) => print_trees(&[tree], None, args, &mut answer)?,
        Ok(Parse::Ambiguous(trees)) => print_trees(&trees, None, args, &mut answer)?,
        Ok(Parse::Derived(_)) if format(args) != "text" => {
            return Err(Trouble::new(
                "the grammar derives the input, but only a context-free one has trees",
            ));
        }
        Ok(Parse::Derived(forms)) => {
            print_derivation(forms.into_iter().filter(|_| !args.get_flag("quiet")), &mut answer)?
        }
        Ok(Parse::Rejected(rejection)) => {
            if format(args) == "text" {
                answer.line("rejected")?;
            }
            input.warn(vec![rejection.diagnostic]);
            return answer.finish(false);
        }
        Ok(_) => unreachable!("the library is this version"),
        Err(error @ Error::OverBudget(_)) if format(args) == "text" => {
            return answer.line("unknown").and(Err(error.into()));
        }
        Err(error) => return Err(error.into()),
    }
    answer.finish(true)
}

fn format(args: &ArgMatches) -> &str {
    if args.get_flag("json") { "json" } else { text(args, "format") }
}

fn print_derivation(
    forms: impl Iterator<Item = String>,
    answer: &mut Answer,
) -> Result<(), Trouble> {
    forms.enumerate().try_for_each(|(step, form)| {
        answer.line(format!("{} {form}", if step == 0 { "  " } else { "=>" }))
    })
}

/// `found` is the word, if the user has not given it.
fn print_trees(
    trees: &[Tree<'_>],
    found: Option<&str>,
    args: &ArgMatches,
    answer: &mut Answer,
) -> Result<(), Trouble> {
    let is_ambiguous = trees.len() > 1;
    let verdict =
        format!("ambiguous: {} has at least two trees", found.map_or("the input".into(), quoted));
    if is_ambiguous {
        if format(args) == "text" {
            answer.line(verdict)?
        } else {
            diagnostic::report("kleene", &[verdict.as_bytes()])
        }
    }
    if args.get_flag("quiet") || answer.picture(format(args), || Tree::side_by_side(trees))? {
        return Ok(());
    }
    for (tree, number) in trees.iter().zip(1..) {
        if format(args) == "json" {
            print_json(tree, answer)?;
            continue;
        } else if is_ambiguous {
            answer.line(format!("tree {number}:"))?;
        }
        match args.get_one::<String>("derivation").map(String::as_str) {
            Some("leftmost") => print_derivation(tree.derivation(Order::Leftmost), answer),
            Some(_) => print_derivation(tree.derivation(Order::Rightmost), answer),
            None => answer.write(tree),
        }?;
    }
    Ok(())
}

/// One line of nested objects.
fn print_json(tree: &Tree<'_>, answer: &mut Answer) -> Result<(), Trouble> {
    let (mut bytes, mut open) = (Vec::new(), 0);
    let json = &mut Json(&mut bytes);
    for node in tree.nodes() {
        json.raw(&"]}".repeat(open - node.depth));
        if node.depth > 0 {
            json.comma();
        }
        json.raw(r#"{"symbol":"#).string(node.symbol);
        open = node.depth + usize::from(node.text.is_none());
        match node.span.zip(node.text) {
            Some((span, text)) => json
                .raw(r#","offset":"#)
                .number(span.start as u64)
                .raw(",")
                .text_field(text)
                .raw("}"),
            None => json.raw(r#","children":["#),
        };
    }
    json.raw(&"]}".repeat(open)).raw("\n");
    answer.bytes(&bytes)
}
