// A system call in C. "modules" in launch.json names this file, which is compiled and linked into the kernel.
// It takes gcc or clang.

#include <csd/handler.h>

#define NR_count   101
#define MAX_LENGTH 128

struct counts {
    int letters;
    int digits;
    int others;
};

static unsigned calls;

static void count_character(struct counts *counts, char character)
{
    char small = character | 0x20;

    if (small >= 'a' && small <= 'z')
        counts->letters++;
    else if (character >= '0' && character <= '9')
        counts->digits++;
    else
        counts->others++;
}

// Counts the kinds of characters in the program's text. Gives 0, -EFAULT or -ENAMETOOLONG.
CSD_HANDLER(SYS_count, const char *userText, struct counts *userCounts)
{
    struct counts counts = {0, 0, 0};
    char text[MAX_LENGTH];
    int length = CopyStringFromUser(text, userText, sizeof text);

    calls++;
    if (length < 0)
        return length;
    for (int index = 0; index < length; index++)
        count_character(&counts, text[index]);
    return CopyToUser(userCounts, &counts, sizeof counts);
}

void module_init(void)
{
    SetSystemCall_ASM(NR_count, SYS_count);
}
