// The numbers of the system-call interface, which are those of Linux on i386.
// `npm run generate` writes this file from the catalogue in src/calls.

#ifndef CSD_CALLS_H
#define CSD_CALLS_H

// A C library's headers may have spelt the same numbers otherwise.
#pragma GCC system_header

// Call numbers, for EAX
#define NR_exit          1
#define NR_fork          2
#define NR_read          3
#define NR_write         4
#define NR_open          5
#define NR_close         6
#define NR_waitpid       7
#define NR_creat         8
#define NR_unlink        10
#define NR_execve        11
#define NR_chdir         12
#define NR_time          13
#define NR_lseek         19
#define NR_getpid        20
#define NR_getuid        24
#define NR_access        33
#define NR_kill          37
#define NR_rename        38
#define NR_mkdir         39
#define NR_rmdir         40
#define NR_dup           41
#define NR_pipe          42
#define NR_brk           45
#define NR_ioctl         54
#define NR_dup2          63
#define NR_getppid       64
#define NR_gettimeofday  78
#define NR_mmap          90
#define NR_munmap        91
#define NR_wait4         114
#define NR_uname         122

// Errors: a call that fails returns the negative of one
#define EPERM            1
#define ENOENT           2
#define ESRCH            3
#define EINTR            4
#define EIO              5
#define ENXIO            6
#define E2BIG            7
#define ENOEXEC          8
#define EBADF            9
#define ECHILD           10
#define EAGAIN           11
#define ENOMEM           12
#define EACCES           13
#define EFAULT           14
#define ENOTBLK          15
#define EBUSY            16
#define EEXIST           17
#define EXDEV            18
#define ENODEV           19
#define ENOTDIR          20
#define EISDIR           21
#define EINVAL           22
#define ENFILE           23
#define EMFILE           24
#define ENOTTY           25
#define ETXTBSY          26
#define EFBIG            27
#define ENOSPC           28
#define ESPIPE           29
#define EROFS            30
#define EMLINK           31
#define EPIPE            32
#define EDOM             33
#define ERANGE           34
#define EDEADLK          35
#define ENAMETOOLONG     36
#define ENOLCK           37
#define ENOSYS           38
#define ENOTEMPTY        39
#define ELOOP            40
#define EOVERFLOW        75

// Signals
#define SIGHUP           1
#define SIGINT           2
#define SIGQUIT          3
#define SIGILL           4
#define SIGTRAP          5
#define SIGABRT          6
#define SIGBUS           7
#define SIGFPE           8
#define SIGKILL          9
#define SIGUSR1          10
#define SIGSEGV          11
#define SIGUSR2          12
#define SIGPIPE          13
#define SIGALRM          14
#define SIGTERM          15
#define SIGSTKFLT        16
#define SIGCHLD          17
#define SIGCONT          18
#define SIGSTOP          19
#define SIGTSTP          20
#define SIGTTIN          21
#define SIGTTOU          22
#define SIGURG           23
#define SIGXCPU          24
#define SIGXFSZ          25
#define SIGVTALRM        26
#define SIGPROF          27
#define SIGWINCH         28
#define SIGIO            29
#define SIGPWR           30
#define SIGSYS           31

// open: one of the three modes, with any of the flags
#define O_RDONLY         0
#define O_WRONLY         1
#define O_RDWR           2
#define O_CREAT          64
#define O_EXCL           0x80
#define O_NOCTTY         0x100
#define O_TRUNC          0x200
#define O_APPEND         0x400
#define O_NONBLOCK       0x800
#define O_LARGEFILE      0x8000
#define O_DIRECTORY      0x10000
#define O_NOFOLLOW       0x20000
#define O_CLOEXEC        0x80000

// lseek
#define SEEK_SET         0
#define SEEK_CUR         1
#define SEEK_END         2

// access
#define F_OK             0
#define R_OK             4
#define W_OK             2
#define X_OK             1

// waitpid and wait4
#define WNOHANG          1
#define WUNTRACED        2
#define WCONTINUED       8

// mmap
#define PROT_NONE        0
#define PROT_READ        1
#define PROT_WRITE       2
#define PROT_EXEC        4
#define MAP_SHARED       1
#define MAP_PRIVATE      2
#define MAP_FIXED        16
#define MAP_ANONYMOUS    32

// ioctl
#define TCGETS           0x5401
#define TCSETS           0x5402
#define TCSETSW          0x5403
#define TCSETSF          0x5404
#define TIOCGWINSZ       0x5413

#endif
