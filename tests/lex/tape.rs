//! `input`, `unput`, `yyless` and `yymore` in random order, against a model.
//!
//! The model is a tape with a head. `input` moves the head on, `unput` moves it back and writes,
//! and `yyless` puts it at a place in the token. Under `%pointer`, `yytext` is a part of the tape.

use fastrand::Rng;

use crate::c::build;
use crate::random::{self, pick};
use crate::reference::assert_same;

/// Each action prints its token, and then does the steps in the file `steps` up to a `.`.
const RULES: &str = r#"%option noyywrap yylineno
%{
static FILE *steps;
#define ACT(rule) { int step; \
    printf("%d %d <", rule, yylineno); ECHO; puts(">"); \
    while ((step = getc(steps)) != '.' && step != EOF) \
        if (step == 'i') printf("%d ", input()); \
        else if (step == 'm') yymore(); \
        else if (step >= '0' && step <= '9') { yyless((step - '0') % (yyleng + 1)); ECHO; } \
        else unput(step); }
%}
%%
^[ab]+  ACT(1)
[ab]+   ACT(2)
^c\n?   ACT(3)
c\n?    ACT(4)
\n      ACT(5)
%%
int main(void) { steps = fopen("steps", "r"); yylex(); fclose(steps); return yylex_destroy(); }
"#;

struct Tape {
    bytes: Vec<u8>,
    head: usize,
    line: isize,
}

impl Tape {
    fn move_to(&mut self, to: usize) {
        let between = &self.bytes[to.min(self.head)..to.max(self.head)];
        let lines = between.iter().filter(|&&byte| byte == b'\n').count() as isize;
        self.line += if to > self.head { lines } else { -lines };
        self.head = to;
    }

    fn unput(&mut self, byte: u8) {
        self.bytes[self.head - 1] = byte;
        self.move_to(self.head - 1);
    }

    /// The rule and the length of the token at the head.
    fn token(&self, at_line_start: bool) -> Option<(usize, usize)> {
        let later = usize::from(!at_line_start);
        Some(match &self.bytes[self.head..] {
            [] => return None,
            [b'\n', ..] => (5, 1),
            [b'c', rest @ ..] => (3 + later, 1 + usize::from(rest.starts_with(b"\n"))),
            rest => (1 + later, rest.iter().take_while(|byte| b"ab".contains(byte)).count()),
        })
    }
}

fn model(input: &[u8], steps: &[u8], is_array: bool) -> String {
    // The tape has room before the input for all that is put back.
    let room = 64 * steps.len();
    let mut tape = Tape { bytes: [&vec![0; room], input].concat(), head: room, line: 1 };
    let (mut steps, mut out) = (steps.split(|&step| step == b'.'), Vec::new());
    let (mut at_line_start, mut began_line, mut keeps) = (true, true, false);
    let (mut start, mut text) = (0, Vec::new());
    while let Some((rule, len)) = tape.token(at_line_start) {
        let head = tape.head;
        if !std::mem::take(&mut keeps) {
            text.clear();
        } else if !is_array {
            text = tape.bytes[start.min(head)..head].to_vec();
        }
        began_line = if text.is_empty() { at_line_start } else { began_line };
        let mut kept = text.len();
        start = head - kept;
        text.extend(&tape.bytes[head..head + len]);
        tape.move_to(head + len);
        at_line_start = text.ends_with(b"\n");
        let mut would_repeat = false;
        out.extend([format!("{rule} {} <", tape.line).as_bytes(), &text, b">\n"].concat());
        for &step in steps.next().unwrap_or_default() {
            match step {
                b'i' => {
                    let byte = tape.bytes.get(tape.head).copied();
                    out.extend(format!("{} ", byte.unwrap_or(0)).bytes());
                    tape.move_to(tape.head + usize::from(byte.is_some()));
                    at_line_start = byte.map_or(at_line_start, |byte| byte == b'\n');
                    would_repeat &= byte.is_none();
                }
                b'm' => keeps = true,
                b'0'..=b'9' => {
                    let len = usize::from(step - b'0') % (text.len() + 1);
                    if is_array {
                        tape.move_to(tape.head.min(start + text.len()));
                        text.drain(len..).rev().for_each(|byte| tape.unput(byte));
                    } else {
                        tape.move_to(start + len);
                        text = tape.bytes[start..start + len].to_vec();
                    }
                    at_line_start = text.last().map_or(began_line, |&byte| byte == b'\n');
                    would_repeat = matches!(rule, 1 | 3) && len <= kept;
                    kept = if is_array { kept.min(len) } else { kept };
                    out.extend(&text);
                }
                byte => tape.unput(byte),
            }
        }
        at_line_start &= !would_repeat;
    }
    String::from_utf8(out).unwrap()
}

#[test]
fn random_steps_agree_with_the_model() {
    for flags in ["", "-DYY_BUF_SIZE=1", "--array", "--array -DYY_READ_BUF_SIZE=2"] {
        let sandbox = build(RULES, flags);
        for seed in random::seeds(150) {
            let rng = &mut Rng::with_seed(seed);
            let input = Vec::from_iter((0..rng.usize(..40)).map(|_| pick(rng, b"aabbc\n")));
            let steps = Vec::from_iter((0..60).map(|_| pick(rng, b"......iiiimm0123ac\n")));
            let ran = sandbox.write("in", &input).write("steps", &steps).run("./scan <in");
            let case = format!("{flags} {} {}", input.escape_ascii(), steps.escape_ascii());
            assert_same(&ran.stdout, &model(&input, &steps, flags.contains("array")), &case);
        }
    }
}

#[test]
fn a_line_start_serves_one_rule_in_each_condition() {
    let rules = r#"%option main
%x B
%%
^#        { yyless(0); BEGIN(B); }
<B>^#     { printf("hash"); BEGIN(INITIAL); }
^" "*[a-z] { printf("[%d]", (int) yyleng - 1); yyless(yyleng - 1); }
"#;
    build(rules, "").prints(r"printf ' x\ny\n#\n' | ./scan | head -c 99", "[1]x\n[0]y\nhash\n");
}
