fn main() {
    kleene::lex::build("src/tokens.l");
}
