/* Calls Hyperscan once for each line of a text, with a file of patterns as one database.

   hyperscan_lines PATTERNS TEXT prints the number of lines that match and the seconds that took, and
   then the same for the pairs of a line and a pattern. Compiling and reading are not timed. */
#include <hs/hs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct tally {
    size_t matches;
    int one_will_do;
};

static int add_one(unsigned id, unsigned long long from, unsigned long long to, unsigned flags,
                   void *context)
{
    struct tally *tally = context;
    (void)id, (void)from, (void)to, (void)flags;
    tally->matches++;
    return tally->one_will_do;
}

static char *read_whole(const char *path)
{
    FILE *file = fopen(path, "rb");
    long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *text = size < 0 ? NULL : calloc(size + 1, 1);
    if (!text || fseek(file, 0, SEEK_SET) != 0 || fread(text, 1, size, file) != (size_t)size) {
        perror(path);
        exit(2);
    }
    fclose(file);
    return text;
}

static hs_database_t *compile(char *text)
{
    size_t most = strlen(text), count = 0;
    const char **patterns = calloc(most, sizeof *patterns);
    unsigned *flags = calloc(most, sizeof *flags), *ids = calloc(most, sizeof *ids);
    for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"), count++) {
        patterns[count] = line;
        flags[count] = HS_FLAG_SINGLEMATCH | HS_FLAG_ALLOWEMPTY;
        ids[count] = count;
    }
    hs_database_t *database;
    hs_compile_error_t *error;
    if (hs_compile_multi(patterns, flags, ids, count, HS_MODE_BLOCK, NULL, &database, &error) != 0) {
        fprintf(stderr, "pattern %d: %s\n", error->expression + 1, error->message);
        exit(2);
    }
    return database;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: hyperscan_lines PATTERNS TEXT\n", stderr);
        return 2;
    }
    hs_database_t *database = compile(read_whole(argv[1]));
    hs_scratch_t *scratch = NULL;
    const char *text = read_whole(argv[2]);
    if (hs_alloc_scratch(database, &scratch) != 0)
        return 2;
    for (int one_will_do = 1; one_will_do >= 0; one_will_do--) {
        struct tally tally = {0, one_will_do};
        clock_t start = clock();
        for (const char *line = text, *end; (end = strchr(line, '\n')); line = end + 1)
            hs_scan(database, line, end - line, 0, scratch, add_one, &tally);
        printf("%zu %f\n", tally.matches, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return 0;
}
