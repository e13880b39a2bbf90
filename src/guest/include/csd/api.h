// For a program in C: the API wrappers. Each puts its number and arguments in registers and executes
// `int 80h`. If the call fails it returns -1 and sets errno.

#ifndef CSD_API_H
#define CSD_API_H

#include <stddef.h>
#include "calls.h"

// All of this agrees with glibc's headers, so a program may include both.
#pragma GCC system_header

typedef int pid_t, ssize_t;
typedef unsigned mode_t, uid_t;
typedef long off_t, time_t;

#ifndef __timeval_defined
#define __timeval_defined 1
struct timeval {
    time_t tv_sec;
    long tv_usec;
};
#endif

#ifndef _SYS_UTSNAME_H
#define _SYS_UTSNAME_H 1
struct utsname {
    char sysname[65], nodename[65], release[65], version[65], machine[65], domainname[65];
};
#endif

struct rusage;

#ifndef errno
extern int errno;
#endif
extern char **environ;

#define STDIN_FILENO  0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define MAP_FAILED    ((void *)-1)

#define WTERMSIG(status)    ((status) & 0x7F)
#define WEXITSTATUS(status) (((status) >> 8) & 0xFF)
#define WIFEXITED(status)   (WTERMSIG(status) == 0)
#define WIFSIGNALED(status) (WTERMSIG(status) != 0 && WTERMSIG(status) != 0x7F)

// Any call by its number, with up to six arguments. This is how to reach a call of your own.
long syscall(long number, ...);

void exit(int status) __attribute__((noreturn));
void _exit(int status) __attribute__((noreturn));
pid_t fork(void);
int execve(const char *path, char *const argv[], char *const envp[]);
pid_t wait(int *status);
pid_t waitpid(pid_t pid, int *status, int options);
pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage);
int kill(pid_t pid, int signal);
pid_t getpid(void);
pid_t getppid(void);
uid_t getuid(void);

ssize_t read(int fd, void *buffer, size_t count);
ssize_t write(int fd, const void *buffer, size_t count);
off_t lseek(int fd, off_t offset, int whence);
int close(int fd);
int dup(int fd);
int dup2(int fd, int newFd);
int pipe(int ends[2]);
int ioctl(int fd, unsigned long request, ...);

int open(const char *path, int flags, ...);
int creat(const char *path, mode_t mode);
int access(const char *path, int mode);
int unlink(const char *path);
int rename(const char *from, const char *to);
int mkdir(const char *path, mode_t mode);
int rmdir(const char *path);
int chdir(const char *path);

int brk(void *end);
void *sbrk(int increment);
void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset);
int munmap(void *address, size_t length);

time_t time(time_t *seconds);
int gettimeofday(struct timeval *now, void *zone);
int uname(struct utsname *names);

#endif
