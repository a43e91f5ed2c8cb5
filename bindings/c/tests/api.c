/* Every function of the C interface, used rightly and wrongly. The argument is samples/service.log. */
#include <assert.h>
#include <kleene.h>
#include <string.h>

static KleeneError *error;

static bool fails(KleeneStatus status, KleeneStatus expected, const char *part)
{
    bool agrees = status == expected && strstr(kleene_error_message(error), part);
    kleene_error_free(error);
    error = NULL;
    return agrees;
}

static void note_match(void *notes, uint64_t offset, const char *text, size_t len)
{
    char place[] = { (char) ('0' + offset), ':', 0 };
    strncat(strcat(notes, place), text, len);
}

static bool stop_at_line(void *number, const KleeneLine *line)
{
    *(uint64_t *) number = line->number;
    return false;
}

static void patterns(void)
{
    KleeneRegex *regex;
    KleeneSpan spans[4];
    size_t index;
    assert(fails(kleene_regex_new("a(", 0, &regex, &error), KLEENE_STATUS_SYNTAX, "unclosed group") && !regex);
    assert(fails(kleene_regex_new("\xFF", 0, &regex, &error), KLEENE_STATUS_SYNTAX, "UTF-8"));
    assert(fails(kleene_regex_new("a", 1 << 9, &regex, &error), KLEENE_STATUS_BAD_ARGUMENT, "flags"));
    assert(fails(kleene_regex_new(NULL, 0, &regex, &error), KLEENE_STATUS_NULL_POINTER, "pattern"));
    assert(kleene_regex_new("a", 0, NULL, NULL) == KLEENE_STATUS_NULL_POINTER);

    assert(kleene_regex_new("(?<n>a)(?=bc)|(?<n>b)", 0, &regex, NULL) == KLEENE_STATUS_OK);
    assert(kleene_regex_captures(regex, "ab", 2, 0, spans, 3, NULL) == KLEENE_STATUS_OK);
    assert(kleene_regex_matched_group_index(regex, "n", spans, 3, &index, NULL) == KLEENE_STATUS_OK && index == 2);
    assert(kleene_regex_matched_group_index(regex, "n", spans, 2, &index, NULL) == KLEENE_STATUS_NO_MATCH);
    kleene_regex_free(regex);

    assert(kleene_regex_new("(?<first>a)(x)?", KLEENE_IGNORE_CASE, &regex, NULL) == KLEENE_STATUS_OK);
    assert(kleene_regex_group_count(regex) == 3);
    assert(kleene_regex_group_index(regex, "first", &index, NULL) == KLEENE_STATUS_OK && index == 1);
    assert(kleene_regex_group_index(regex, "last", &index, NULL) == KLEENE_STATUS_NO_MATCH);
    assert(kleene_regex_captures(regex, "a\0A", 3, 1, spans, 4, NULL) == KLEENE_STATUS_OK);
    assert(spans[1].start == 2 && spans[1].end == 3 && spans[2].start == SIZE_MAX && spans[3].end == SIZE_MAX);
    assert(kleene_regex_find(regex, "ba", 2, 0, NULL, NULL) == KLEENE_STATUS_OK);
    assert(kleene_regex_find(regex, NULL, 0, 0, spans, NULL) == KLEENE_STATUS_NO_MATCH);
    assert(fails(kleene_regex_find(regex, NULL, 1, 0, spans, &error), KLEENE_STATUS_NULL_POINTER, "text"));
    assert(fails(kleene_regex_find(NULL, "a", 1, 0, spans, &error), KLEENE_STATUS_NULL_POINTER, "regex"));
    assert(fails(kleene_regex_find(regex, "a", 1, 2, spans, &error), KLEENE_STATUS_BAD_ARGUMENT, "start"));
    assert(fails(kleene_regex_captures(regex, "a", 1, 0, NULL, 2, &error), KLEENE_STATUS_NULL_POINTER, "spans"));
    kleene_regex_free(regex);

    assert(kleene_regex_new("a|ab", KLEENE_POSIX_EXTENDED, &regex, NULL) == KLEENE_STATUS_OK);
    assert(kleene_regex_find(regex, "ab", 2, 0, spans, NULL) == KLEENE_STATUS_OK && spans[0].end == 2);
    kleene_regex_free(regex);
    kleene_regex_free(NULL);
}

static void sets(void)
{
    const char *texts[] = { "a+", "b", "^c", NULL };
    bool matched[3];
    KleeneSet *set;
    assert(fails(kleene_set_new(texts, 4, 0, &set, &error), KLEENE_STATUS_NULL_POINTER, "patterns"));
    assert(kleene_set_new(texts, 3, 0, &set, NULL) == KLEENE_STATUS_OK);
    assert(kleene_set_len(set) == 3 && kleene_set_len(NULL) == 0);
    assert(kleene_set_matches(set, "ca", 2, matched, 3, NULL) == KLEENE_STATUS_OK && matched[0] && !matched[1] && matched[2]);
    assert(kleene_set_matches(set, "x", 1, NULL, 0, NULL) == KLEENE_STATUS_NO_MATCH);
    assert(fails(kleene_set_matches(set, "x", 1, matched, 2, &error), KLEENE_STATUS_BAD_ARGUMENT, "count"));
    kleene_set_free(set);
}

static void streams(void)
{
    KleeneRegex *regex;
    KleeneStream *stream, *small;
    char notes[32] = "";
    assert(kleene_regex_new("a+", 0, &regex, NULL) == KLEENE_STATUS_OK);
    assert(kleene_stream_new(regex, 0, &stream, NULL) == KLEENE_STATUS_OK);
    assert(kleene_stream_new(regex, 8, &small, NULL) == KLEENE_STATUS_OK);
    kleene_regex_free(regex);
    assert(kleene_stream_feed(stream, "xa", 2, note_match, notes, NULL) == KLEENE_STATUS_OK);
    assert(kleene_stream_feed(stream, "axa", 3, note_match, notes, NULL) == KLEENE_STATUS_OK);
    assert(fails(kleene_stream_finish(stream, NULL, notes, &error), KLEENE_STATUS_NULL_POINTER, "callback"));
    assert(kleene_stream_finish(stream, note_match, notes, NULL) == KLEENE_STATUS_OK && !strcmp(notes, "1:aa4:a"));
    assert(fails(kleene_stream_feed(stream, "a", 1, note_match, notes, &error), KLEENE_STATUS_BAD_ARGUMENT, "finished"));
    assert(fails(kleene_stream_feed(small, "aaaaaaaaaaaaaaaa", 16, note_match, notes, &error), KLEENE_STATUS_LIMIT, "8 bytes"));
    kleene_stream_free(stream);
    kleene_stream_free(small);
}

static void files(const char *log)
{
    KleeneRegex *regex;
    uint64_t number;
    assert(kleene_regex_new("INFO", 0, &regex, NULL) == KLEENE_STATUS_OK);
    assert(kleene_search_file(regex, log, KLEENE_SEARCH_INVERT, 2, stop_at_line, &number, NULL) == KLEENE_STATUS_OK && number == 3);
    assert(kleene_search_file(regex, "/dev/null", 0, 0, stop_at_line, &number, NULL) == KLEENE_STATUS_NO_MATCH);
    assert(fails(kleene_search_file(regex, "missing", 0, 0, stop_at_line, NULL, &error), KLEENE_STATUS_IO, "missing: No such file"));
    assert(fails(kleene_search_file(regex, log, KLEENE_IGNORE_CASE, 0, stop_at_line, NULL, &error), KLEENE_STATUS_BAD_ARGUMENT, "flags"));
    assert(kleene_search_file(regex, log, 0, SIZE_MAX, stop_at_line, &number, NULL) == KLEENE_STATUS_OK && number == 1);
    assert(fails(kleene_search_file(regex, NULL, 0, 0, stop_at_line, NULL, &error), KLEENE_STATUS_NULL_POINTER, "path"));
    kleene_regex_free(regex);
}

int main(int count, char **arguments)
{
    assert(count == 2 && strchr(kleene_version(), '.'));
    patterns();
    sets();
    streams();
    files(arguments[1]);
    return 0;
}
