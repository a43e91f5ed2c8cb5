//! Grammars, tables and patterns as books print them, and JFLAP's files.

use kleene::grammar::{Grammar, Parse, Symbols};
use kleene::lang::{Form, Language, Notation, Reader, Transducer};

use crate::with_data;

/// Each text, and then how it is read. `/` stands for a line's end.
const GRAMMARS: &str = "
S -> aSb | ε                                  S -> a S b | ε
E→E+T|T/T→T*F|F/F→(E)|id                      E -> E + T | T/T -> T * F | F/F -> ( E ) | id
E -> E + T | T/T -> (E) | id                  E -> E + T | T/T -> ( E ) | id
E -> TE'/E' -> +TE' | λ/T -> a                E -> T E'/E' -> + T E' | ε/T -> a
A0 -> aA1/A1 -> bA0 | aA2 | a                 A0 -> a A1/A1 -> b A0 | a A2 | a/A2 -> ∅
A₁ ⟶ A₂A₁1 | 0/A₂ ⟶ 1                         A₁ -> A₂ A₁ 1 | 0/A₂ -> 1
S -> 0S1 | 01                                 S -> 0 S 1 | 0 1
S -> AB | a/A -> a                            S -> A B | a/A -> a
S -> iEtS | iEtSeS | a/E -> b                 S -> i E t S | i E t S e S | a/E -> b
S -> ifEthenS | a/E -> b                      S -> if E then S | a/E -> b
S -> aSBC | aBC/CB -> BC/aB -> ab/C -> c      S -> a S B C | a B C/C B -> B C/a B -> a b/C -> c
S -> CB/CB -> CZ/CZ -> WZ/WZ -> WB/W -> b     S -> C B/C B -> C Z/C Z -> W Z/W Z -> W B/W -> b
S -> abc | aAbc/Ab -> bA/Ac -> bcc            S -> a b c | a A b c/A b -> b A/A c -> b c c
S -> 0SA2 | 012/2A -> A2/1A -> 11             S -> 0 S A 2 | 0 1 2/2 A -> A 2/1 A -> 1 1
S -> 0A1/A1 -> 1A/A -> 2                      S -> 0 A 1/A 1 -> 1 A/A -> 2
S -> A B/A -> a/B -> b/AB -> B A              S -> A B/A -> a/B -> b/A B -> B A
q0 -> aq1 | b q0/q1 -> ∈                      q0 -> a q1 | b q0/q1 -> ε
Expr -> Expr+Term | Term/Term -> (Expr)|x     Expr -> Expr + Term | Term/Term -> ( Expr ) | x
E -> EOpE | (E) | x/Op -> + | -               E -> E Op E | ( E ) | x/Op -> + | -
<a b> ::= <d><a b> | <d>/<d> ::= X | < | 0    <a b> -> <d> <a b> | <d>/<d> -> \"X\" | < | 0
1. S --> 0 S/2) S => 1/(3) S ⇒ φ              S -> 0 S | 1
S -> aA, A -> bS; A -> b                      S -> a A/A -> b S | b
S -> aSb,/S -> Λ.                             S -> a S b | ε
S -> if Cond then S | go/Cond -> ok           S -> if Cond then S | go/Cond -> ok
S -> NP VP/NP -> N/VP -> V/N -> n/V -> v      S -> NP VP/NP -> N/VP -> V/N -> n/V -> v
E -> isEmpty ( E ) | x                        E -> \"isEmpty\" ( E ) | x
S -> ab | ba                                  S -> ab | ba
S -> <b> S => x ∈ S | φ | ψ                   S -> \"<b>\" S => x \"∈\" S | \"φ\" | ψ
S -> S1 | S2/S1 -> a/S2 -> b                  S -> S1 | S2/S1 -> a/S2 -> b
A -> 0A1 | B/B -> #                           A -> 0 A 1 | B/B -> \"#\"
S -> aSb | ε.                                 S -> a S b | ε
S -> aA;/A -> b;                              S -> a A/A -> b
P = {S -> aA, A -> b}                         S -> a A/A -> b
P: {/(i) S -> aA/(ii) A -> b/}                S -> a A/A -> b
• S -> aS∣b |/  c                             S -> a S | b | c
S -> CaD/D -> CaCb/Ca -> a/Cb -> b            S -> Ca D/D -> Ca Cb/Ca -> a/Cb -> b
D -> 0 | 1 | ... | 4                          D -> 0 | 1 | 2 | 3 | 4
R -> ∈ | ⊆                                    R -> \"∈\" | ⊆
q0 → abq0 | a                                 q0 -> a b q0 | a
q0 → efq1 | ε/q1 → baq0                       q0 -> e f q1 | ε/q1 -> b a q0
s → asb | ab                                  s -> a s b | a b
σ → aσb | ab                                  σ -> a σ b | a b
s -> yes | no                                 s -> \"yes\" | no
S → ibtS | ibtSeS | a                         S -> i b t S | i b t S e S | a
S → LaR/L → LD | ε/Da → aaD/DR → R/R → ε      S -> L a R/L -> L D | ε/D a -> a a D/D R -> R/R -> ε
S → aTb | ab/aT → aaTb | ac                   S -> a T b | a b/a T -> a a T b | a c
S → aB/aB → ab/B → c                          S -> a B/a B -> a b/B -> c
S → 0SA_12 | 01/2A_1 → A_12/1A_1 → 11         S -> 0 S A_1 2 | 0 1/2 A_1 -> A_1 2/1 A_1 -> 1 1/A_1 -> ∅
S → aS | <B>/<B> → b                          S -> a S | <B>/<B> -> b
S → aSX | <B>/<B> → b                         S -> a S \"X\" | <B>/<B> -> b
S -> f (1)/S -> g (2)                         S -> f (1) | g (2)
S -> moveX | X/X -> left                      S -> \"moveX\" | X/X -> left
S -> toString S | end.                        S -> \"toString\" S | \"end.\"
S → abS|a.                                    S -> a b S | a
S → \"a\"S\"b\" | ε                               S -> a S b | ε
S → aSb  (1)/S → ab  (2)                      S -> a S b | a b
PROD 1 S → aS/PROD 2 S → Λ                    S -> a S | ε
```/S → aS/→ b/```                            S -> a S | b
G = ({S}, {a, b}, S, P)/P: S → aSb | λ        S -> a S b | ε
G = ({S}, {a}, {S → aS, S → a}, S)            S -> a S | a
S -> STRING S | Stmt                          S -> STRING S | Stmt/STRING -> ∅/Stmt -> ∅
";

#[test]
fn grammars_are_read_as_books_mean_them() {
    let read =
        |text: &str| Grammar::new(text).map_or_else(|error| error.to_string(), |it| it.to_string());
    let mut wrong = Vec::new();
    for (text, meant) in GRAMMARS.lines().filter_map(|line| line.split_once("   ")) {
        let [text, meant] = [text, meant].map(|it| it.trim().replace('/', "\n") + "\n");
        let readings = [read(&text), read(&meant)];
        wrong.extend((readings != [&*meant; 2]).then_some((text, readings)));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_close_call_is_told_and_can_be_made() {
    for (text, note, symbols, other) in [
        ("S -> aS | b S", "aS is read as a S", Symbols::Words, "S -> \"aS\" | b S\n"),
        ("S -> ibtS", "ibtS is read letter by letter", Symbols::Words, "S -> \"ibtS\"\n"),
        ("S -> toSet", "toSet is one terminal", Symbols::Letters, "S -> t o S e t\n"),
        (
            "S -> AB\nAB -> c\nA -> a\nB -> b",
            "AB is read as one",
            Symbols::Letters,
            "S -> A B\nA B -> c\nA -> a\nB -> b\n",
        ),
    ] {
        assert!(Grammar::new(text).unwrap().warnings()[0].message().contains(note), "{text}");
        assert_eq!(Grammar::read(text, symbols, None).unwrap().to_string(), other);
    }
    for text in ["E -> λx.E | x", "S -> aS | epsilon", "S -> aS | ^"] {
        assert!(Grammar::new(text).unwrap().warnings()[0].message().contains("the empty word"));
    }
    assert!(Grammar::new("S -> 0 # S | 1").unwrap().warnings()[0].message().contains("comment"));
    assert!(Grammar::new("S -> aS/b").unwrap().warnings()[0].message().contains("parted by |"));
    let triples = Grammar::new("S -> [p, Z, q]\n[p, Z, q] -> a").unwrap();
    assert!(triples.warnings().iter().any(|it| it.message().contains("without blanks")));
    assert!(Grammar::new("O -> + | ^\nO -> O / O").unwrap().warnings().is_empty());
    assert!(Grammar::new("G = ({S, A}, {a}, A, P)\nS -> aA\nA -> a").is_err());
    let whole =
        Grammar::read("S -> a B\nB -> b\naB -> c", Symbols::Words, None).unwrap().to_string();
    assert_eq!(whole, "# --symbols words\nS -> a B\nB -> b\naB -> c\n");
    assert_eq!(Grammar::new(&whole).unwrap().to_string(), whole);
    let simple = Grammar::new("<s> ::= a <s> | ε").unwrap().simplify().unwrap().to_string();
    assert!(simple.starts_with("<s0> -> ") && Grammar::new(&simple).unwrap().to_string() == simple);
    assert!(Grammar::new("S -> aSb | ab").unwrap().warnings().is_empty());
}

#[test]
fn every_way_to_split_a_word_counts() {
    let grammar = Grammar::new("S -> A B | x S\nA -> a | ab\nB -> bc | c | d").unwrap();
    let Parse::Ambiguous(trees) = grammar.parse("x abc").unwrap() else { panic!() };
    let mut spans = trees.map(|tree| Vec::from_iter(tree.nodes().filter_map(|node| node.span)));
    spans.sort_by_key(|spans| spans[1].end);
    assert_eq!(spans, [[0..1, 2..3, 3..5], [0..1, 2..4, 4..5]]);
    assert!(matches!(grammar.parse("a bc").unwrap(), Parse::Tree(_)));
    assert_eq!(grammar.find_ambiguity(2).unwrap().unwrap().word, "abc");
    let with_context = Grammar::new("S -> a T | ab\na T -> a ba").unwrap();
    assert!(matches!(with_context.parse("aba").unwrap(), Parse::Derived(_)));
}

#[test]
fn tables_are_read_in_every_layout() {
    let expected = Language::new("a(b|ba)*").unwrap();
    for table in [
        "\ta\tb\n->p\tq\t\n*q\t\tp, q\n",
        "a\tb\n->\tp\tq\n*\tq\t\t\"p,q\"\n",
        "Table 2.1: an NFA\n\nState/Σ  a  b\n→p  q  ∅\n(q)  φ  [p, q]\n",
        "State      Input\n     a    b\n->p  q*\nq*        {p, q*}\nFigure 3\n",
        "state,a,b\n->p,q,\n*q,,\"p,q\"\n",
        ";a;b\n->p;q;\n*q;;p,q\n",
        "| δ | a | b |\n|:-:|---|---|\n| → p | q | |\n| \\*q | | p, q |\n",
        "  | a | b\n--+---+--\n->p | q |\n*q  |   | p,q\n",
        "Present state  x=a  x=b\n=>p  q  -\n*q  -  p, q\n",
        "S,a,b\n->p,q\n*q,,\"p,q\"\n",
        "Node,a,b\n->p,q,\n*q,,\"p,q\"\n",
        "| q | δ(q, a) | δ(q, b) |\n| `->p` | `q` | |\n| <- q | | `{p, q}` |\n",
        "State;Input a;Input b;Final?\n->p;q;;no\nq;;p,q;yes\n",
        "a b ∈\n->p q - -\n*q - {p,q} q\n",
        "     a    b\n->p  q\n*q        p, q\n",
        "PS   x = a   x = b\n->p  q       -\n*q   -       p, q\n",
        "f    a  b\n->p  q\n*q      p,q\n",
        "δ₁ a b\n->p q -\n*q - p,q\nTABLE 3.1 An NFA\n",
        "M\ta\tb\n->p\tq\t\n*q\t\tp,q\n",
        "State  Input a  Input b\n->p    q        -\n*q     -        p,q\n",
        "  ║ a b\n→1 ║ 2 -\n2F ║ - 1,2\n",
        "a b\n-x y -\ny+ - x,y\n",
        "a b\n>p q -\n*q - p,q\n",
    ] {
        let language = Reader::new().read(table).unwrap_or_else(|error| panic!("{table}{error}"));
        assert_eq!(language.word_in_just_one(&expected), Ok(None), "{table}");
    }
    for (table, pattern) in [
        ("0-4 5,6,...,9\n<->p p q\nq - -", "[0-4]*"),
        ("x=0 y=0\n->p q -\n*q - q", "x=0(y=0)*"),
        ("u\n->1F 2F\n2F 2F", "[a&&b]"),
        ("a λ\n->p p q\nq q q", "[a&&b]"),
        ("a Σ\n->p p q\n*q - -", "a*Σ"),
        ("a,b Σ\n->p p q\n*q - -", "[ab]+"),
        ("0 1\n->*p (p, R) (q, R)\nq (p,L) (q, R)", "0*"),
        ("a b\n->[p] [p, q] -\n*[p, q] - [p]", "a(ba)*"),
        ("a b\n->[p] [p,q] -\n([p,q]) - [p]", "a(ba)*"),
        ("      a     b\n->p   p, q\n*q          p", "a+(ba+)*"),
        (", ;\n->p q -\n*q - {p,q}", ",(;|;,)*"),
        ("a\t\tb\n->p\t\tq\t\t-\n*q\t\t-\t\tq", "ab*"),
    ] {
        let language = Reader::new().read(table).unwrap_or_else(|error| panic!("{table}{error}"));
        assert_eq!(
            language.word_in_just_one(&Language::new(pattern).unwrap()),
            Ok(None),
            "{table}"
        );
    }
    for table in [
        "State a b Output\n->p q p 0\nq q p 1",
        "a b\n->p q,1 p,0\nq (q, 1) (p, 0)",
        "a b\n->0 1,1 0,0\n1 1,1 0,0",
        "a b λ\n->0 1 0 0\n1 1 0 1",
        "```text\n| | a | b |\n| :-: | :-: | - |\n| ->p | p/1 | p/0 |\n```",
        "Present state   Next state\n   x = a   x = b\n  state output  state output\n->p  p 1  p 0",
        "a b\n->p q / 1 p / 0\nq q / 1 p / 0",
    ] {
        assert!(Transducer::new(table).unwrap().run("ab").unwrap().ends_with("10"), "{table}");
    }
    assert_eq!(Transducer::new("|a|b\n->p|p, x|p, y").unwrap().run("ab").unwrap(), "xy");
    let printed = Transducer::new(";a;b\n->p;p/x y;p/{\\}").unwrap().to_string();
    assert_eq!(Transducer::new(printed).unwrap().run("ab").unwrap(), "x y{\\}");
    assert!(Reader::new().read("State,a,b\n->*p,#N/A,p").is_err());
    let odd = Reader::new().read("a(b -> x | y a(b").unwrap();
    let table = odd.automaton(Form::Enfa).unwrap().to_string();
    assert_eq!(Reader::new().read(table).unwrap().word_in_just_one(&odd), Ok(None));
    // Nothing shows which column this cell is in.
    assert!(Reader::new().read("a b\n->*p p").is_err());
}

#[test]
fn the_books_signs_work() {
    let reader = Reader::new().with_notation(Notation::Textbook).with_alphabet("ab").unwrap();
    for (signs, standard) in [
        ("(a+∈)b+Λ+φ", "(a?b)?"),
        ("Σ^*∘a⁺", "[ab]*a"),
        ("{a,ab}^+{}+{a, λ}b^{*}", "a?b*"),
        ("a^2b³(a^{10})∗", "aabbb(a{10})*"),
        ("a⁺⁺+b⁺*", "a+|b*"),
    ] {
        let language = reader.pattern(signs).unwrap();
        assert_eq!(
            language.word_in_just_one(&Language::new(standard).unwrap()),
            Ok(None),
            "{signs}"
        );
    }
    let signs = Language::new("[φΣ∈∘²{]").unwrap();
    let textbook = Reader::new().with_notation(Notation::Textbook);
    let again = textbook.pattern(&signs.to_pattern(Notation::Textbook).unwrap()).unwrap();
    let table = again.automaton(Form::Minimal).unwrap().to_string();
    assert_eq!(Reader::new().read(table).unwrap().word_in_just_one(&signs), Ok(None));
    let sandbox = with_data();
    sandbox.refuses("kleene lang --textbook info 'Σ*'", "--alphabet");
    for pattern in ["a^*", "a^+b", "{a,b}*", "{0,1}*1"] {
        assert!(
            sandbox.run(&format!("kleene lang info '{pattern}'")).stderr.contains("--textbook")
        );
    }
    assert_eq!(sandbox.run("kleene lang info 'a{0,1}[^*]'").stderr, "");
    sandbox.prints("echo 'S -> aS | ε' | kleene grammar parse -q - Λ", "");
    sandbox.prints(r"kleene lang accepts '\w' λ", "accepted\n");
}

#[test]
fn jflap_files_are_read_and_written() {
    let sandbox = with_data();
    let automaton = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?><!--Saved.--><structure>&#13;\n\
        <type>fa</type><automaton><state id=\"3\" name=\"a b\"><x>1.0</x><initial/></state>\
        <state id=\"7\" name=\"a b\"><final/></state>\
        <transition><from>3</from><to>7</to><read>&lt;b</read></transition>\
        <transition><from>7</from><to>7</to><read>[0-2]</read></transition>\
        <transition><from>7</from><to>3</to><read/></transition></automaton></structure>";
    sandbox.prints(r"kleene lang show '\[b' --format jff | kleene lang equal @- '\[b'", "equal\n");
    sandbox.write(
        "a.jff",
        automaton
            .replace("<final/>", &"<final/>&#13;\n".repeat(99))
            .replace("&lt;b", "<!---->&lt;<!---->b"),
    );
    for format in ["table", "jff"] {
        let script = format!(
            "kleene lang show @a.jff --as enfa --format {format} | kleene lang equal @- '(<b[0-2]*)+'"
        );
        sandbox.prints(&script, "equal\n");
    }
    sandbox.prints(
        "kleene lang show @finds-ab.fa --format jff | kleene lang run @- baababa",
        "0001010\n",
    );
    sandbox
        .prints("kleene lang convert @finds-ab.fa --format jff | kleene lang run @- bab", "001\n");
    sandbox.prints(
        "echo 'Sum -> Sum < Num | ε, Num -> 1' | kleene grammar show - --format jff | kleene grammar show -",
        "S -> S < N | ε\nN -> 1\n",
    );
    for (label, warning) in [("0,1", "its own entry"), ("λ", "an empty label"), ("[01]", "a range")]
    {
        let ran = sandbox
            .write("b.jff", automaton.replace("[0-2]", label))
            .run("kleene lang info @b.jff");
        assert!(ran.status == 0 && ran.stderr.contains(warning), "{}", ran.stderr);
    }
    for (text, message) in [
        (automaton.replace(">fa<", ">pda<"), "a pushdown automaton"),
        (automaton.replace("<initial/>", ""), "no state of this JFLAP machine is initial"),
        (automaton.replace("<to>3", "<to>4"), "b.jff:2:"),
        (automaton.replace("</automaton>", ""), "malformed XML"),
        (format!("<?xml version=\"1.0\"?>{}", "<a b=\"/>\">".repeat(100_000)), "malformed XML"),
    ] {
        sandbox.write("b.jff", text).refuses("kleene lang info @b.jff", message);
    }
}
