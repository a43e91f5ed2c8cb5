/* Counts the lines of a file that match a pattern, with Hyperscan in block mode on one thread.
   Prints the count and the seconds that scanning took. Compiling and mapping are not timed. */
#include <fcntl.h>
#include <hs/hs.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>

static const char *text;
static size_t size, next_line, lines;

static int on_match(unsigned id, unsigned long long from, unsigned long long to, unsigned flags,
                    void *context)
{
    (void)id, (void)from, (void)flags, (void)context;
    if (to >= next_line) {
        const char *end = memchr(text + to, '\n', size - to);
        next_line = end ? (size_t)(end - text) + 1 : size + 1;
        lines++;
    }
    return 0;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

int main(int argc, char **argv)
{
    hs_database_t *database;
    hs_compile_error_t *error;
    hs_scratch_t *scratch = NULL;
    struct stat status;
    int file = argc == 3 ? open(argv[2], O_RDONLY) : -1;
    if (file < 0 || fstat(file, &status) != 0) {
        fputs("usage: hyperscan PATTERN FILE\n", stderr);
        return 2;
    }
    if (hs_compile(argv[1], HS_FLAG_MULTILINE, HS_MODE_BLOCK, NULL, &database, &error) != 0) {
        fprintf(stderr, "%s\n", error->message);
        return 2;
    }
    size = status.st_size;
    text = mmap(NULL, size, PROT_READ, MAP_SHARED | MAP_POPULATE, file, 0);
    if (text == MAP_FAILED || hs_alloc_scratch(database, &scratch) != 0)
        return 2;
    double start = now();
    if (hs_scan(database, text, size, 0, scratch, on_match, NULL) != 0)
        return 2;
    printf("%zu %f\n", lines, now() - start);
    return 0;
}
