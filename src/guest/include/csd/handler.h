// For a module in C: declaring a handler, installing it, and what the kernel offers it.

#ifndef CSD_HANDLER_H
#define CSD_HANDLER_H

#include "calls.h"

#define NSYS_CALLS  128
#define KERNEL_BASE 0xC0000000u // addresses from here up belong to the kernel
#define PAGE_SIZE   4096

// What the gate saved of the program's registers. It is also the handler's list of arguments.
struct SavedRegisters {
    int ebx, ecx, edx, esi, edi, ebp;
};

// Defines a handler with up to six parameters of 32 bits, or `void`:
//
//     CSD_HANDLER(SYS_add, int a, int b)
//     {
//         return a + b;
//     }
//
// C may overwrite a parameter, even where the source does not, and here that would change the program's
// registers. So the gate calls a front, SYS_add, which declares no parameter and gives your code,
// SYS_add_body, a copy of all six. The volatile pointer keeps the compiler from merging the two.
#define CSD_HANDLER(name, ...)                                                                    \
    static int name##_body(__VA_ARGS__);                                                          \
    int name(void);                                                                               \
    int name(void)                                                                                \
    {                                                                                             \
        const struct SavedRegisters *saved = (void *)((char *)__builtin_frame_address(0) + 8);    \
        void (*volatile body)(void) = (void (*)(void))name##_body;                                \
        return ((int (*)(struct SavedRegisters))body)(*saved);                                    \
    }                                                                                             \
    static int name##_body(__VA_ARGS__)

// Yours to define. The kernel calls it once, before the program starts.
void module_init(void);

// The gate's exports. SetSystemCall_ASM gives 0, or -EINVAL if there is no such slot.
extern void *ga_systemCallTable[NSYS_CALLS];
int SetSystemCall_ASM(unsigned number, const void *handler);

// A handler never follows a program's pointer itself. These check it, and give 0 or -EFAULT.
int CopyFromUser(void *to, const void *userAddress, unsigned count);
int CopyToUser(void *userAddress, const void *from, unsigned count);
// Gives the length, -EFAULT or -ENAMETOOLONG.
int CopyStringFromUser(char *to, const char *userAddress, unsigned room);

// These write to standard error.
void ConsoleWrite(const void *bytes, unsigned count);
void ConsolePrint(const char *string);
void ConsolePrintNumber(int number);
void ConsolePrintHex(unsigned number);

int GetCurrentPid(void);
const char *GetCurrentName(void);
unsigned GetTicks(void);

// A page of zeros, or 0.
void *AllocateKernelPage(void);
void FreeKernelPage(void *page);

// Lets other processes run.
void Yield(void);
void Panic(const char *message) __attribute__((noreturn));

#endif
