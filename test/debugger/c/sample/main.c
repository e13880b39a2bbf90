// Every kind of type and of place that a variable can have. It needs no library and has its own stack,
// so each run of one build has the same addresses and the same garbage.

enum color { RED, GREEN = 5, BLUE };
enum sign { MINUS = -1, PLUS = 1 };
typedef unsigned char byte;
typedef struct point { int x, y; } point;

struct node {
    struct node *next;
    const char *name;
    short values[3];
};

struct mixed {
    point corner;
    union {
        float real;
        unsigned bits;
    };
    unsigned flag : 1;
    int small : 5;
    unsigned long long wide : 40;
    enum color color;
    int (*measure)(const point *);
};

struct hidden;
struct hidden *make_hidden(int secret);
int sum_of(int count, const int *numbers);

volatile int seed = 3;
static char letter = 'q';
unsigned long long huge = 18446744073709551615uLL;
long long negative = -5000000000LL;
float tenth = 0.1f;
double third = 1.0 / 3;
long double precise = 2.5L;
_Bool yes = 1;
byte bytes[4] = {1, 2, 254, 255};
char greeting[8] = "hi\n";
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
enum sign sign = MINUS;
struct node last = {0, "last", {7, -8, 9}};
struct node first = {&last, "first", {1, 2, 3}};
struct node *const head = &first;
int tentative;

static inline __attribute__((always_inline)) int square(int side)
{
    int area = side * side;
    seed += area & 1;
    return area;
}

__attribute__((noinline)) int measure(const point *at)
{
    return square(at->x) + square(at->y);
}

__attribute__((noinline)) int factorial(int n)
{
    static int calls;
    calls++;
    if (n <= 1)
        return calls + seed;
    int rest = factorial(n - 1);
    seed ^= rest;
    return n * rest;
}

__attribute__((noinline)) double blend(char weight, short offset, float a, double b, long long big)
{
    double result = a * weight + b;
    long long shifted = big + offset;
    for (int index = 0; index < seed % 2 + 2; index++) {
        int weight = index * 2;
        result += weight;
        shifted += seed;
    }
    return result + (int)shifted;
}

__attribute__((noinline)) int variable_length(int count)
{
    int numbers[count];
    for (int index = 0; index < count; index++)
        numbers[index] = index * index;
    return sum_of(count, numbers);
}

int main(void)
{
    const int answer = 42;
    point at = {seed, -4};
    struct mixed mixed = {{1, 2}, {1.5f}, 1, -3, 1099511627775uLL, BLUE, measure};
    struct hidden *hidden = make_hidden(answer);
#ifdef __clang__
    // This keeps it in memory: GDB shows zeros for the 64-bit constant that clang would make a piece of it.
    __asm__("" : : "r"(&mixed) : "memory");
#endif
    int total = mixed.measure(&at);
    total += factorial(3);
    total += (int)blend(letter++, -2, tenth, third, negative);
    total += variable_length(seed % 2 + 3);
    for (struct node *node = head; node; node = node->next)
        total += node->values[1];
    return total + (hidden != 0) + mixed.small; // the end
}
