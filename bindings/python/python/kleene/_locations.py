"""Finding the files that a path, URI or glob names, written as for Spark."""

import os
import re
import urllib.parse
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pyarrow import fs

# A `?` is a wildcard, unless the file system's own options follow it.
_URI = re.compile(
    r"(?P<root>(?P<scheme>[a-z][a-z0-9+]*)://(?P<host>[^/?]*)|file:)(?P<path>.*?)(?P<query>\?\w+=[^?]*)?",
    re.DOTALL,
)
_WILDCARD = re.compile(r"[*?\[\\]")
# A name with `_` and `=` is a partition's.
_HIDDEN = re.compile(r"/(\.|_(?![^/]*=))|\._COPYING_$")
_BRACES = re.compile(r"(?<!\\)\{([^{}]*)\}")
_GLOB_PART = re.compile(r"\[(?P<negation>[!^]?+)(?P<members>(?:\\.|[^]\\])+)]|\\?.", re.DOTALL)
_S3_SCHEMES = ("s3", "s3a", "s3n")
# The options of Hadoop's client, and what pyarrow calls them.
_S3_OPTIONS = {
    "fs.s3a.endpoint": "endpoint_override",
    "fs.s3a.endpoint.region": "region",
    "fs.s3a.access.key": "access_key",
    "fs.s3a.secret.key": "secret_key",
    "fs.s3a.session.token": "session_token",
}
_S3_ADVICE = (
    "; Spark's Hadoop settings do not reach a Python source, so give fs.s3a.endpoint, fs.s3a.access.key "
    "and their kin as options of the read, or set the AWS_ variables"
)


@dataclass(frozen=True)
class File:
    system: Any
    path: str
    """In that file system."""
    name: str
    """As the user would write it, but without a password."""
    size: int


def files(location: str, options: Mapping[str, str]) -> list[File]:
    """A file, all the files under a folder, or those that a glob matches, by name."""
    if not location:
        raise ValueError("a path is empty")
    if re.match(r"s3[an]?://[^/@]*:[^/@]*/.*@", location):
        raise ValueError("a key in an S3 path holds a /; write it as %2F, or give the key as an option")
    uri = _URI.fullmatch(location)
    root, path, is_s3 = (
        (uri["root"], uri["path"], uri["scheme"] in _S3_SCHEMES) if uri else ("", location, False)
    )
    root = re.sub("//.*@", "//", root) if is_s3 else root
    try:
        system, base = _system(uri, options) if uri else (fs.LocalFileSystem(), "")
        path = path if uri else os.path.abspath(path)
        # Spark takes a path as it stands, and pyarrow wants a blank as `%20`.
        spellings = dict.fromkeys([path, urllib.parse.unquote(path) if uri else path])
        found = next(filter(None, (_matching(system, base, it) for it in spellings)), [])
        listed = {file.path: file.size for entry in found for file in _files_under(system, entry)}
    except (OSError, ValueError) as error:
        reason = str(error).replace(location, root + path)
        raise OSError(f"cannot list {root}{path}: {reason}{_S3_ADVICE * is_s3}") from None
    if not found:
        raise FileNotFoundError(f"no file matches {root}{path}")
    return [File(system, it, root + it.removeprefix(base), listed[it]) for it in sorted(listed)]


def _system(uri: re.Match[str], options: Mapping[str, str]) -> tuple[Any, str]:
    """The file system of a URI, and the path there of the URI's root."""
    if uri["scheme"] in (None, "file"):
        return fs.LocalFileSystem(), ""
    settings = {ours: options[theirs] for theirs, ours in _S3_OPTIONS.items() if theirs in options}
    if uri["scheme"] in _S3_SCHEMES and settings:
        if uri["query"] or "@" in uri["host"]:
            raise ValueError("the settings stand both in the URI and in options")
        scheme, _, endpoint = settings.pop("endpoint_override", "").rpartition("://")
        where = {"scheme": scheme or "https", "endpoint_override": endpoint.rstrip("/") or None}
        return fs.S3FileSystem(**settings, **where), uri["host"]
    scheme = "s3" if uri["scheme"] in _S3_SCHEMES else uri["scheme"]
    system, base = fs.FileSystem.from_uri(f"{scheme}://{uri['host']}/{uri['query'] or ''}")
    return system, base.rstrip("/")


def _choices(glob: str) -> list[str]:
    """The globs that `{a,b}` stands for."""
    braces = _BRACES.search(glob)
    if not braces:
        return [glob]
    words = re.split(r"(?<!\\),", braces[1])
    globs = (glob[: braces.start()] + word + glob[braces.end() :] for word in words)
    return [choice for it in globs for choice in _choices(it)]


def matches_glob(name: str, glob: str) -> bool:
    """Whether a name matches a glob of Hadoop's, which has braces, `[^a]` and backslashes too."""
    return any(re.fullmatch(_GLOB_PART.sub(_as_regex, it), name, re.DOTALL) for it in _choices(glob))


def _as_regex(part: re.Match[str]) -> str:
    if part["members"] is None:
        return {"*": ".*", "?": "."}.get(part[0]) or re.escape(part[0][-1])
    members = re.sub(r"\\(.)|([^-])", lambda it: re.escape(it[1] or it[2]), part["members"])
    return f"[{'^' * bool(part['negation'])}{members}]"


def _matching(system: Any, base: str, path: str) -> list[Any]:
    """The entry with just this path, or else those that it matches as a glob."""
    path = re.sub("/+", "/", path).rstrip("/")
    exact = system.get_file_info(base + path or "/")
    if exact.type != fs.FileType.NotFound:
        return [exact]
    if _BRACES.search(path):
        return [entry for it in _choices(path) for entry in _matching(system, base, it)]
    parts = path.split("/")
    fixed = next((at for at, part in enumerate(parts) if _WILDCARD.search(part)), None)
    found = [] if fixed is None else [system.get_file_info(base + "/".join(parts[:fixed]) or "/")]
    for part in parts[fixed:]:
        listed = (child for folder in found for child in _visible(system, folder, recursive=False))
        found = [child for child in listed if matches_glob(child.base_name, part)]
    return found


def _files_under(system: Any, entry: Any, above: tuple[str, ...] = ()) -> Iterator[Any]:
    # An object store lists a whole tree in one go. On a disk that would enter the hidden folders too.
    is_flat = system.type_name != "local"
    if entry.type == fs.FileType.File:
        yield entry
        return
    # A link may lead back to a folder that is being listed.
    real = entry.path if is_flat else os.path.realpath(entry.path)
    if real in above:
        return
    for child in _visible(system, entry, recursive=is_flat):
        if child.type == fs.FileType.File or not is_flat:
            yield from _files_under(system, child, (*above, real))


def _visible(system: Any, folder: Any, recursive: bool) -> list[Any]:
    """Like Spark's own sources, this leaves out names such as `_SUCCESS` and `.part.crc`."""
    if folder.type != fs.FileType.Directory:
        return []
    listed = system.get_file_info(fs.FileSelector(folder.path, recursive=recursive))
    skipped = len(folder.path.rstrip("/"))
    return [entry for entry in listed if not _HIDDEN.search(entry.path[skipped:])]
