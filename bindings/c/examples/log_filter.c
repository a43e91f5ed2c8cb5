/* log_filter PATTERN FILE: for each matching line, prints its number and the pattern's groups. */
#include <inttypes.h>
#include <kleene.h>
#include <stdio.h>

enum { MOST_GROUPS = 16 };

static bool print_groups(void *regex, const KleeneLine *line)
{
    KleeneSpan groups[MOST_GROUPS];
    if (kleene_regex_captures(regex, line->text, line->len, 0, groups, MOST_GROUPS, NULL) != KLEENE_STATUS_OK)
        return false;
    printf("%" PRIu64, line->number);
    for (size_t index = 1; index < kleene_regex_group_count(regex) && index < MOST_GROUPS; index++) {
        putchar('\t');
        if (groups[index].start != SIZE_MAX)
            fwrite(line->text + groups[index].start, 1, groups[index].end - groups[index].start, stdout);
    }
    return putchar('\n') != EOF;
}

int main(int count, char **arguments)
{
    KleeneRegex *regex;
    KleeneError *error;
    if (count != 3) {
        fputs("usage: log_filter PATTERN FILE\n", stderr);
        return 2;
    }
    KleeneStatus status = kleene_regex_new(arguments[1], 0, &regex, &error);
    if (status == KLEENE_STATUS_OK)
        status = kleene_search_file(regex, arguments[2], 0, 0, print_groups, regex, &error);
    kleene_regex_free(regex);
    if (status >= 0)
        return status;
    fprintf(stderr, "log_filter: %s\n", kleene_error_message(error));
    kleene_error_free(error);
    return 2;
}
