//! Made-up records of each format.

use fastrand::Rng;

const LATIN: &str = "abcdefghijklmnopqrstuvwxyz";
const RUSSIAN: &str = "абвгдежзиклмнопрстуя    ";

fn text(rng: &mut Rng, letters: &str, longest: usize) -> String {
    let letters: Vec<char> = letters.chars().collect();
    (0..rng.usize(1..=longest)).map(|_| letters[rng.usize(..letters.len())]).collect()
}

fn number(rng: &mut Rng) -> u32 {
    rng.u32(..) >> rng.u32(8..32)
}

fn object(rng: &mut Rng, gap: &str, name: String) -> String {
    let flag = ["true", "false", "null", "[1,2]", "-0.25"][rng.usize(..5)];
    format!("{{{gap}\"id\":{},{gap}\"name\":\"{name}\",{gap}\"is\":{flag}}}\n", number(rng))
}

pub fn json(rng: &mut Rng) -> String {
    let name = text(rng, LATIN, 16);
    object(rng, "", name)
}

pub fn json_long(rng: &mut Rng) -> String {
    let name = text(rng, LATIN, 400);
    object(rng, "\n        ", name)
}

pub fn json_russian(rng: &mut Rng) -> String {
    let name = text(rng, RUSSIAN, 100);
    object(rng, " ", name)
}

pub fn json_escapes(rng: &mut Rng) -> String {
    let name = text(rng, "abcdef\"\n", 100).replace('"', "\\\"").replace('\n', "\\n");
    object(rng, " ", name)
}

pub fn json_digits(rng: &mut Rng) -> String {
    format!("[{},{},{}],", rng.u8(..10), rng.u8(10..100), rng.u8(..10))
}

pub fn sql(rng: &mut Rng) -> String {
    let [a, b, c] = [(); 3].map(|()| text(rng, LATIN, 12));
    let n = number(rng);
    match rng.u32(..4) {
        0 => format!("SELECT {a}, t.{b} FROM {c} AS t WHERE {a} >= {n} AND {b} IS NOT NULL;\n"),
        1 => format!("insert into {a} ({b}, {c}) values ({n}, '{a} {b}');\n"),
        2 => format!("UPDATE {a} SET {b} = CURRENT_TIMESTAMP WHERE id = {n}; -- {c}\n"),
        _ => format!("select * from {a} left join {b} using ({c}) order by 1 limit {n};\n"),
    }
}

pub fn csv(rng: &mut Rng) -> String {
    let field = |_| match rng.u32(..8) {
        0 => format!("\"{}\"", text(rng, "abcdefgh ,é", 40)),
        1 => String::new(),
        2..5 => number(rng).to_string(),
        _ => text(rng, LATIN, 14),
    };
    (0..8).map(field).collect::<Vec<_>>().join(",") + "\n"
}

pub fn access(rng: &mut Rng) -> String {
    let address = [(); 4].map(|()| rng.u8(..).to_string()).join(".");
    let (path, agent) = (text(rng, "abcdef/", 40), text(rng, "abcdef /.;()0", 120));
    let (user, size) = (if rng.bool() { "-".into() } else { text(rng, LATIN, 8) }, number(rng));
    format!(
        "{address} - {user} [14/Mar/2025:09:00:04 +0000] \"GET /{path} HTTP/1.1\" 200 {size} \"{agent}\"\n"
    )
}
