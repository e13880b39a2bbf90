; Wrappers of the calls on file descriptors. Each returns -1 and sets errno if it fails.

%include "wrapper.inc"

global read, write, close, lseek, $dup, dup2, pipe, ioctl

; int read(int fd, void *buffer, unsigned count)
read:   WRAPPER read, 3

; int write(int fd, const void *buffer, unsigned count)
write:  WRAPPER write, 3

; int close(int fd)
close:  WRAPPER close, 1

; long lseek(int fd, long offset, int whence)
lseek:  WRAPPER lseek, 3

; int dup(int fd). The $ tells NASM that this is a name, not its keyword.
$dup:   WRAPPER dup, 1

; int dup2(int fd, int new_fd)
dup2:   WRAPPER dup2, 2

; int pipe(int ends[2])
pipe:   WRAPPER pipe, 1

; int ioctl(int fd, unsigned long request, void *argument)
ioctl:  WRAPPER ioctl, 3
