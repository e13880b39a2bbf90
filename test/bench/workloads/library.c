/* Short calls into the C library, whose code lies in many pages: format, parse, allocate, compare and sort. */

typedef unsigned int u32;

int sprintf(char *text, const char *format, ...);
long strtol(const char *text, char **end, int base);
int strcmp(const char *a, const char *b);
char *strcpy(char *to, const char *from);
u32 strlen(const char *text);
void *malloc(u32 size);
void free(void *block);
void qsort(void *items, u32 count, u32 size, int (*compare)(const void *, const void *));

enum { WORDS = 500 };

static int compare(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

u32 work(void) {
    static char *words[WORDS];
    char line[40];
    u32 sum = 1;
    for (int round = 0; round < 400; round++) {
        for (int i = 0; i < WORDS; i++) {
            sum = sum * 1664525u + 1013904223u;
            sprintf(line, "%u:%04x %s", sum >> 8, i, i & 1 ? "odd" : "even");
            words[i] = strcpy(malloc(strlen(line) + 1), line);
        }
        qsort(words, WORDS, sizeof *words, compare);
        for (int i = 0; i < WORDS; i++) {
            sum = sum * 31 + strtol(words[i], 0, 10);
            free(words[i]);
        }
    }
    return sum;
}
