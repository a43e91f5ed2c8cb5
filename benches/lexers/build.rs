fn main() {
    kleene::lex::build("c-tokens.l");
}
