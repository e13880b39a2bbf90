struct hidden {
    int secret;
};

static char letter = 'z';
char stack[2048] __attribute__((aligned(16)));

struct hidden *make_hidden(int secret)
{
    static struct hidden only;
    only.secret = secret + (letter++ == 0);
    return &only;
}

int sum_of(int count, const int *numbers)
{
    int sum = 0;
    while (count-- > 0)
        sum += *numbers++;
    return sum;
}

__asm__(".pushsection .text.start, \"ax\"\n"
        ".globl _start\n"
        "_start: mov $stack + 2048, %esp\n"
        "call main\n"
        "mov %eax, %ebx\n"
        "mov $1, %eax\n"
        "int $0x80\n"
        ".popsection");
