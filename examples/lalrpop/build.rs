fn main() {
    kleene::lex::build("src/tokens.l");
    lalrpop::process_src().expect("the grammar is sound");
}
