/* The C interface of kleene. cbindgen generates this file from bindings/c/src.
 *
 * Text is a pointer and a length, and the pointer may be NULL if the length is 0. Any other NULL
 * gives KLEENE_STATUS_NULL_POINTER, unless it is said to be allowed.
 *
 * A function that can fail ends with a `KleeneError **`, which may be NULL. After a negative status
 * it holds an error, which the caller frees. Otherwise it is left alone.
 *
 * Threads may share a regex or a set, but not a stream. */

#ifndef KLEENE_H
#define KLEENE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Letters match in either case.
#define KLEENE_IGNORE_CASE 1

// `^` and `$` match at each line.
#define KLEENE_MULTI_LINE 2

// `.` matches `\n` too.
#define KLEENE_DOT_ALL 4

// Each byte is a character.
#define KLEENE_NO_UNICODE 8

// The syntax is that of `grep -E`, and matches are leftmost-longest.
#define KLEENE_POSIX_EXTENDED 16

// The same for `grep -G`.
#define KLEENE_POSIX_BASIC 32

// Select the lines that do not match.
#define KLEENE_SEARCH_INVERT (1 << 16)

// Search the bytes as they are: no decompressing, no byte-order marks, and no CRLF.
#define KLEENE_SEARCH_RAW (1 << 17)

// Map a large file into memory, which is faster. This takes over SIGBUS for the process.
#define KLEENE_SEARCH_MAP (1 << 18)

// How a call went. Failures are negative.
typedef enum {
  // It is done, and any match that was asked for is found.
  KLEENE_STATUS_OK = 0,
  // There is no match.
  KLEENE_STATUS_NO_MATCH = 1,
  // A pointer was NULL that must not be.
  KLEENE_STATUS_NULL_POINTER = -1,
  // Another argument is out of range.
  KLEENE_STATUS_BAD_ARGUMENT = -2,
  // A pattern is not valid.
  KLEENE_STATUS_SYNTAX = -3,
  // A pattern is too large, or a stream would hold back too much.
  KLEENE_STATUS_LIMIT = -4,
  // A file could not be read to its end.
  KLEENE_STATUS_IO = -5,
  // A fault of kleene's own.
  KLEENE_STATUS_PANIC = -6,
} KleeneStatus;

// Why a call failed.
typedef struct KleeneError KleeneError;

// A compiled pattern.
typedef struct KleeneRegex KleeneRegex;

// Several compiled patterns.
typedef struct KleeneSet KleeneSet;

// A search of input that arrives in pieces. It finds what a search of the whole input would.
typedef struct KleeneStream KleeneStream;

// The offsets of a first byte, and after a last one. Both are `SIZE_MAX` for a group that took no
// part in a match.
typedef struct {
  size_t start;
  size_t end;
} KleeneSpan;

// A selected line.
typedef struct {
  // Its bytes, without the line's end and with no NUL after them.
  const char *text;
  size_t len;
  // Its number, from 1.
  uint64_t number;
  // The offset of its first byte.
  uint64_t offset;
} KleeneLine;

// Gets a line, which lasts only for the call, and returns whether to go on. Calls come in order
// and one at a time, but from any thread unless there is only one.
typedef bool (*KleeneLineCallback)(void *context, const KleeneLine *line);

// Gets a match: its offset in the whole input, and its bytes, which last only for the call. It
// must return, and must not use the stream.
typedef void (*KleeneMatchCallback)(void *context, uint64_t offset, const char *text, size_t len);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0". It is never freed.
const char *kleene_version(void);

// The message of an error, which lives as long as the error does. For NULL it is empty.
const char *kleene_error_message(const KleeneError *error);

// Frees an error. NULL is allowed.
void kleene_error_free(KleeneError *error);

// Compiles a pattern, which is a C string in UTF-8. `flags` is 0, or some of those above.
KleeneStatus kleene_regex_new(const char *pattern,
                              uint32_t flags,
                              KleeneRegex **regex,
                              KleeneError **error);

// Frees a regex. NULL is allowed, and its streams stay usable.
void kleene_regex_free(KleeneRegex *regex);

// The number of groups, with group 0 for the whole match. For NULL it is 0.
size_t kleene_regex_group_count(const KleeneRegex *regex);

// Finds the number of the first group with a name.
KleeneStatus kleene_regex_group_index(const KleeneRegex *regex,
                                      const char *name,
                                      size_t *index,
                                      KleeneError **error);

// Finds the number of the group with a name that took part in a match, where several have the name.
// `spans` has the first `count` groups of that match.
KleeneStatus kleene_regex_matched_group_index(const KleeneRegex *regex,
                                              const char *name,
                                              const KleeneSpan *spans,
                                              size_t count,
                                              size_t *index,
                                              KleeneError **error);

// Finds the first match from offset `start` on, and writes its first `count` groups to `spans`.
// Assertions see what comes before `start`. A `count` of 0 or 1 is quickest.
KleeneStatus kleene_regex_captures(const KleeneRegex *regex,
                                   const char *text,
                                   size_t len,
                                   size_t start,
                                   KleeneSpan *spans,
                                   size_t count,
                                   KleeneError **error);

// The same for the whole match alone. `span` may be NULL.
KleeneStatus kleene_regex_find(const KleeneRegex *regex,
                               const char *text,
                               size_t len,
                               size_t start,
                               KleeneSpan *span,
                               KleeneError **error);

// Compiles `count` patterns into a set.
KleeneStatus kleene_set_new(const char *const *patterns,
                            size_t count,
                            uint32_t flags,
                            KleeneSet **set,
                            KleeneError **error);

// Frees a set. NULL is allowed.
void kleene_set_free(KleeneSet *set);

// The number of patterns. For NULL it is 0.
size_t kleene_set_len(const KleeneSet *set);

// Finds whether any pattern matches. Unless `count` is 0 it must be the number of patterns, and
// `matched` is set for each.
KleeneStatus kleene_set_matches(const KleeneSet *set,
                                const char *text,
                                size_t len,
                                bool *matched,
                                size_t count,
                                KleeneError **error);

// Searches a file on `threads` threads, or with 0 on every core. `flags` is 0, or some of
// `KLEENE_SEARCH_…`. `context` may be NULL. The status says whether any line was selected.
KleeneStatus kleene_search_file(const KleeneRegex *regex,
                                const char *path,
                                uint32_t flags,
                                size_t threads,
                                KleeneLineCallback callback,
                                void *context,
                                KleeneError **error);

// Begins a stream that may hold back `limit` bytes of an undecided match, or with 0 the default.
KleeneStatus kleene_stream_new(const KleeneRegex *regex,
                               size_t limit,
                               KleeneStream **stream,
                               KleeneError **error);

// Takes the next piece, and reports the matches that are decided. `context` may be NULL.
KleeneStatus kleene_stream_feed(KleeneStream *stream,
                                const char *text,
                                size_t len,
                                KleeneMatchCallback callback,
                                void *context,
                                KleeneError **error);

// Ends the input, and reports the last matches. The stream must still be freed.
KleeneStatus kleene_stream_finish(KleeneStream *stream,
                                  KleeneMatchCallback callback,
                                  void *context,
                                  KleeneError **error);

// Frees a stream. NULL is allowed.
void kleene_stream_free(KleeneStream *stream);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* KLEENE_H */
