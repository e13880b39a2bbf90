/* What a compiler makes of everyday C: a tree, a hash table, a CRC, a compressor and a stack machine. */

typedef unsigned int u32;
typedef unsigned char u8;

static u32 seed = 1;

static u32 next_random(void) {
    seed = seed * 1664525u + 1013904223u;
    return seed >> 8;
}

enum { NODES = 4000, TEXT = 32768, BUCKETS = 4096 };

struct node {
    struct node *left, *right;
    int key;
    short count;
};

static struct node nodes[NODES];
static int used;

static int ascending(int a, int b) { return (a > b) - (a < b); }
static int descending(int a, int b) { return ascending(b, a); }

static struct node *insert(struct node *root, int key, int (*compare)(int, int)) {
    if (!root) {
        root = &nodes[used++];
        *root = (struct node){0, 0, key, 1};
        return root;
    }
    int order = compare(key, root->key);
    if (order < 0) root->left = insert(root->left, key, compare);
    else if (order > 0) root->right = insert(root->right, key, compare);
    else root->count++;
    return root;
}

static u32 fold(const struct node *root, u32 sum) {
    return root ? fold(root->right, fold(root->left, sum) * 31 + root->key * root->count) : sum;
}

static u32 tree(int round) {
    struct node *root = 0;
    used = 0;
    for (int i = 0; i < NODES; i++) root = insert(root, next_random() % 10007, round & 1 ? ascending : descending);
    return fold(root, 0);
}

static u8 text[TEXT], packed[2 * TEXT];
static unsigned short latest[BUCKETS];

static int compress(void) {
    int length = 0;
    for (int i = 0; i < TEXT; i++) text[i] = i > 64 && next_random() % 8 ? text[i - 37] : 'a' + next_random() % 26;
    for (int at = 0; at < TEXT - 260;) {
        u32 bucket = (text[at] * 961 + text[at + 1] * 31 + text[at + 2]) % BUCKETS;
        int earlier = latest[bucket], run = 0;
        latest[bucket] = at;
        while (earlier < at && run < 255 && text[earlier + run] == text[at + run]) run++;
        if (run < 3) {
            packed[length++] = text[at++];
            continue;
        }
        packed[length++] = run;
        packed[length++] = at - earlier;
        packed[length++] = (at - earlier) >> 8;
        at += run;
    }
    return length;
}

static u32 crc(const u8 *bytes, int length) {
    static u32 table[256];
    if (!table[1]) {
        for (u32 i = 0; i < 256; i++) {
            u32 value = i;
            for (int bit = 0; bit < 8; bit++) value = value & 1 ? value >> 1 ^ 0xedb88320 : value >> 1;
            table[i] = value;
        }
    }
    u32 value = ~0u;
    while (length--) value = table[(value ^ *bytes++) & 255] ^ value >> 8;
    return ~value;
}

enum { PUSH, ADD, MULTIPLY, DUPLICATE, SWAP, SCRAMBLE, AGAIN, END };

static u32 evaluate(u32 start) {
    static const u8 program[] = {PUSH, 7, MULTIPLY, DUPLICATE, SCRAMBLE, SWAP, PUSH, 3, ADD, ADD, AGAIN, END};
    u32 stack[4] = {start}, *top = stack, held;
    int rounds = 5000;
    for (const u8 *next = program;;) {
        switch (*next++) {
        case PUSH: *++top = *next++; break;
        case ADD: top--; top[0] += top[1]; break;
        case MULTIPLY: top--; top[0] *= top[1]; break;
        case DUPLICATE: top++; top[0] = top[-1]; break;
        case SWAP: held = top[0]; top[0] = top[-1]; top[-1] = held; break;
        case SCRAMBLE: *top = (unsigned long long)*top * 2654435761u >> 19; break;
        case AGAIN: if (--rounds) next = program; break;
        default: return *top;
        }
    }
}

u32 work(void) {
    u32 sum = 0;
    for (int round = 0; round < 400; round++) sum = evaluate(sum + tree(round) + crc(packed, compress()));
    return sum;
}
