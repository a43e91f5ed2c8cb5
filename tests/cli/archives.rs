//! The members of zip and tar files, which Python's library writes.

use std::io::Write;

use crate::sandbox::Sandbox;

/// `zipped` and `tarred` take pairs of a name and contents. A zip that is `streamed` has descriptors.
const WRITERS: &str = r#"
import gzip, io, tarfile, zipfile
class Pipe(io.BytesIO):
    def seek(self, *_): raise OSError
def zipped(*members, method=8, streamed=False, large=False):
    out = Pipe() if streamed else io.BytesIO()
    with zipfile.ZipFile(out, 'w', method) as archive:
        for name, data in members:
            with archive.open(name, 'w', force_zip64=large) as member: member.write(data)
    return bytearray(out.getvalue())
def tarred(*members, format=tarfile.GNU_FORMAT):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode='w', format=format) as archive:
        for name, data in members:
            info = tarfile.TarInfo(name)
            info.size, info.type = len(data or b''), tarfile.DIRTYPE if data is None else tarfile.REGTYPE
            archive.addfile(info, io.BytesIO(data))
    return bytearray(out.getvalue())
def save(name, data): open(name, 'wb').write(data)
one, two, three = ('d/one.log', b'hit 1\nmiss\nhit 2'), ('two.txt', b'miss\n' * 9), ('three.log', b'hit 3\n')
"#;

fn with_archives(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("../make.py", [WRITERS, script].concat());
    let ran = sandbox.run("python3 ../make.py");
    assert_eq!((&*ran.stderr, ran.status), ("", 0));
    sandbox
}

#[test]
fn members_are_searched_in_every_kind_of_archive() {
    let sandbox = with_archives(
        "
for method in 0, 8, 12, 14:
    for streamed in False, True:
        save(f'{method}{streamed}', zipped(one, ('empty', b''), two, three, method=method, streamed=streamed))
save('large', zipped(one, two, three, large=True))
save('large-streamed', zipped(one, two, three, large=True, streamed=True))
save('unsigned', zipped(one, two, three, streamed=True).replace(b'PK\\7\\x08', b''))
save('gnu', tarred(('d', None), one, two, three))
save('pax', gzip.compress(tarred(one, two, three, format=tarfile.PAX_FORMAT)))
save('joined', tarred(one) + tarred(two, three))
",
    );
    let names = sandbox.run("ls").stdout;
    let lines = |name: &str| {
        format!(
            "{name}{{d/one.log}}:1:hit 1\n{name}{{d/one.log}}:3:hit 2\n{name}{{three.log}}:1:hit 3\n"
        )
    };
    assert_eq!(names.lines().count(), 14);
    sandbox.prints("kleene grep -rn hit", &names.lines().map(lines).collect::<String>());
    for name in ["8True", "0True", "pax"] {
        sandbox.prints(
            &format!("dd if={name} bs=3 2>/dev/null | kleene grep -n --label=x hit"),
            &lines("x"),
        );
    }
}

#[test]
fn what_other_tools_write_is_read_too() {
    let sandbox = with_archives(
        r"
import lzma
def packed(**options):
    return lzma.compress(three[1], lzma.FORMAT_ALONE, filters=[dict(id=lzma.FILTER_LZMA1, **options)])
save('lzma-small', packed(dict_size=4096, lc=4, pb=0))
save('lzma-sized', packed(dict_size=3 << 22).replace(b'\xff' * 8, b'\6' + bytes(7)))
for kind in b'1236':
    link = tarfile.TarInfo('link')
    link.type, link.size, link.pax_headers = bytes([kind]), 600, {'mtime': '1.5'}
    save(f'tar-{kind}', link.tobuf(tarfile.PAX_FORMAT) + tarred(three))
signed = tarred(('é', three[1]))
signed[148:155] = b'%06o\0' % (int(signed[148:154], 8) - 512)
save('tar-signed', signed)
save('zip-comment', zipped(three)[:-2] + b'\4\0PK\3\4')
bare = zipped(('empty', b''), three, method=0)
bare[8] = 8
save('zip-bare', bare)
save('zip-dos', zipped(('cafe', three[1])).replace(b'cafe', b'caf\x82'))
",
    );
    sandbox.prints("kleene grep -rh hit", &"hit 3\n".repeat(10));
    sandbox.prints("kleene grep -l hit zip-dos", "zip-dos{café}\n");
    sandbox.write("wide", b"\0\0\0a\0\0\0\n").prints("kleene grep --encoding=UCS-4 a wide", "a\n");
}

#[test]
fn a_member_counts_as_a_file() {
    let sandbox = with_archives(
        "
inner = gzip.compress(tarred(('n' * 150, b'hit\\0'), ('u.log', 'hit 4\\n'.encode('utf-16'))))
save('a.zip', zipped(one, two, ('in.tgz', inner), streamed=True))
save('plain.txt', b'hit 5\\n')
",
    );
    let long = format!("a.zip{{in.tgz}}{{{}}}", "n".repeat(150));
    let counts =
        format!("a.zip{{d/one.log}}:2\na.zip{{two.txt}}:0\n{long}:1\na.zip{{in.tgz}}{{u.log}}:1\n");
    sandbox.prints("kleene grep -c hit a.zip", &counts);
    sandbox.prints("kleene grep -L hit a.zip", "a.zip{two.txt}\n");
    sandbox.check(
        "kleene grep -h -m1 hit a.zip",
        "hit 1\nhit 4\n",
        &format!("kleene: {long}: binary file matches\n"),
        0,
    );
    let logs = "a.zip{d/one.log}\na.zip{in.tgz}{u.log}\n";
    sandbox.prints("kleene grep -l --include='*.log' hit a.zip plain.txt", logs);
    sandbox.prints("kleene grep -rl --include='*.log' hit", logs);
    sandbox.prints("kleene grep -rlI --include='a.*' hit", logs);
    sandbox.prints("kleene grep -rlI --include='*.tgz' hit", "a.zip{in.tgz}{u.log}\n");
    sandbox.check("kleene grep -rl --include='*.log.gz' hit", "", "", 1);
    sandbox.prints("kleene grep -rl --exclude='*.zip' hit", "plain.txt\n");
    sandbox.prints("kleene grep -lI --exclude-dir=d hit a.zip", "a.zip{in.tgz}{u.log}\n");
    let json = sandbox.run("kleene grep --json 'hit 4' a.zip").stdout;
    assert!(
        json.starts_with(r#"{"type":"begin","data":{"path":{"text":"a.zip{in.tgz}{u.log}"}}}"#)
    );
    for script in ["kleene grep -U -c 'hit 4' a.zip", "grep -c 'hit 4' a.zip"] {
        sandbox.check(script, "0\n", "", 1);
    }
}

#[test]
fn a_bad_member_is_named_and_the_rest_are_searched() {
    let sandbox = with_archives(
        "
def changed(name, data, at, byte): save(name, data[:at] + bytes([byte]) + data[at + 1:])
changed('encrypted', zipped(two, three, streamed=True), 6, 9)
changed('method', zipped(two, three), 8, 98)
changed('checksum', zipped(two, three, method=0), 40, 33)
changed('deflate', zipped(two, three, streamed=True), 37, 255)
changed('header', zipped(('d/', b''), two, three), 36, 0)
changed('tar', tarred(two, three), 110, 55)
sizeless = zipped(two, three, method=0)
sizeless[14:26] = bytes(12)
save('sizeless', sizeless)
save('cut', zipped(three, two, method=0)[:100])
save('cut-tar', tarred(three, two)[:1550])
",
    );
    for (name, reason) in [
        ("encrypted", "it is encrypted"),
        ("method", "its compression method, number 98, is not supported"),
        ("checksum", "zip data is damaged: its checksum is wrong"),
        ("deflate", "deflate data is damaged"),
        ("header", "zip data is damaged: its header is missing"),
        ("sizeless", "zip data is damaged: its header gives no size"),
        ("tar", "the tar header at byte 0 is damaged"),
        ("cut", "zip data is cut off"),
        ("cut-tar", "tar data is cut off"),
    ] {
        let ran = sandbox.run(&format!("kleene grep -h hit {name}"));
        assert_eq!((&*ran.stdout, ran.status), ("hit 3\n", 2), "{name}");
        assert!(
            ran.stderr.starts_with(&format!("kleene: {name}{{two.txt}}: {reason}")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn what_is_not_searched_gets_a_message() {
    let sandbox = with_archives(
        "
data = b'hit\\n'
for depth in range(1, 10):
    data = (zipped if depth % 2 else tarred)(('m', data))
    save(f'{depth}', data)
save('long', zipped(('m', b'hit' * 500000), three))
save('7z', b'7z\\xbc\\xaf\\x27\\x1c hit')
",
    );
    sandbox.prints("kleene grep hit 8", "8{m}{m}{m}{m}{m}{m}{m}{m}:hit\n");
    sandbox.refuses("kleene grep hit 9", "archives nest more than 8 deep");
    let message =
        "kleene: long{m}: a line is longer than 524288 bytes, which is half of --memory\n";
    assert_eq!(sandbox.run("kleene grep --memory=1M -l hit long").stderr, message);
    sandbox.refuses("kleene grep hit 7z", "7z: 7z data cannot be read");
    let warning = "kleene: last.zip: warning: it does not begin as a zip file does, so its members are not searched\n";
    sandbox.write("last.zip", "the end of a member PK\x05\x06").check(
        "kleene grep hit last.zip",
        "",
        warning,
        1,
    );
}

#[test]
fn lz4_frames_are_read_to_their_end() {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all("hit\nmiss\n".repeat(20_000).as_bytes()).unwrap();
    let (frame, sandbox) = (encoder.finish().unwrap(), Sandbox::new());
    sandbox.write("two", [&frame[..], b"\x50\x2A\x4D\x18\x03\0\0\0abc", &frame].concat());
    sandbox
        .write("cut", &frame[..frame.len() - 4])
        .write("junk", [&frame[..], b"junk junk"].concat());
    let large = lz4_flex::frame::FrameInfo::new().block_size(lz4_flex::frame::BlockSize::Max4MB);
    let mut encoder = lz4_flex::frame::FrameEncoder::with_frame_info(large, Vec::new());
    encoder.write_all(b"hit\n").unwrap();
    sandbox.write("sizes", [encoder.finish().unwrap(), frame].concat());
    sandbox.prints("kleene grep -c hit sizes", "20001\n");
    let ran = sandbox.run("kleene grep -c hit two cut junk");
    assert_eq!(ran.stdout, "two:40000\ncut:20000\njunk:20000\n");
    assert!(
        ran.stderr
            .starts_with("kleene: cut: lz4 data is cut off\nkleene: junk: lz4 data is damaged")
    );
}

/// The least budget makes every job stop for its turn, and cuts chunks short.
#[test]
fn dense_output_keeps_its_order_under_any_budget() {
    let sandbox = with_archives(
        "
text = b''.join(b'%d a b\\n' % n for n in range(30000))
for n in range(12): save(f'{n:02}', [text, gzip.compress(text), zipped(('m', text)), text[:n * 99]][n % 4])
save('99', b'-\\n' * 2200000 + text)
",
    );
    for flags in ["-rno '[a-z0-9]'", "-r -C1 '^[0-9]*[05] '", "-rb -m20000 'a b'"] {
        let sum =
            |options: &str| sandbox.run(&format!("kleene grep {options} {flags} | cksum")).stdout;
        let expected = sum("--threads=1");
        for options in ["--threads=2", "--threads=7 --memory=1M", "--threads=1 --memory=1M"] {
            assert_eq!(sum(options), expected, "{options} {flags}");
        }
    }
    sandbox.prints("kleene grep --memory=1M -rho '^7 a' | head -1", "7 a\n");
    sandbox.refuses("kleene grep --memory=10K a", "at least 1M");
}

#[test]
fn no_member_of_an_odd_archive_is_lost() {
    let sandbox = with_archives(
        r"
import lzma, struct
def header(kind, size=0, **more):
    info = tarfile.TarInfo('x')
    info.type, info.size, info.pax_headers = kind, size, more
    return info.tobuf(tarfile.PAX_FORMAT)
def block(data): return data.ljust(512, b'\0')
label = bytearray(block(b'label'))
label[148:157] = b'        V'
label[148:156] = b'%06o\0 ' % sum(label)
save('label', label + tarred(('z', gzip.compress(three[1]))))
save('directory', header(b'5', 4096) + tarred(three))
save('link', header(b'1', 1000) + tarred(three))
save('unknown', header(b'M', 6) + block(three[1]))
save('newline', header(b'0', 6, comment='a\n\n', path='real') + block(three[1]))
save('sparse', header(b'0', 518, **{'GNU.sparse.major': '1'}) + block(b'1\n3\n6\n') + block(three[1]))
save('split', b'PK00' + zipped(three))
save('lzma', lzma.compress(three[1], lzma.FORMAT_ALONE))
old = lambda text: b'\x02\x21\x4C\x18' + struct.pack('<IB', len(text) + 1, len(text) << 4) + text
save('lz4', b'P*M\x18\1\0\0\0x' + old(b'hit') + old(b' 3\n'))
save('../deep', gzip.compress(gzip.compress(gzip.compress(gzip.compress(b'hit')))))
",
    );
    sandbox.prints("kleene grep -rh 3", &"hit 3\n".repeat(9));
    sandbox.prints("kleene grep -l 3 newline", "newline{real}\n");
    sandbox.prints("kleene grep -h -m1 --tail 3 split", "hit 3\n");
    sandbox.refuses("kleene grep --byte-range ..1M 3 split", "an archive");
    sandbox.refuses("kleene grep hit ../deep", "more than 3 times");
}
