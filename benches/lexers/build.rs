fn main() {
    for rules in ["c-tokens.l", "../../examples/json.l", "sql.l", "csv.l", "access.l"] {
        kleene::lex::build(rules);
    }
}
