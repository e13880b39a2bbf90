; Wrappers of the calls that take a path. Each returns -1 and sets errno if it fails.

%include "wrapper.inc"

global open, creat, unlink, rename, access, chdir, mkdir, rmdir

; int open(const char *path, int flags, int mode)
open:   WRAPPER open, 3

; int creat(const char *path, int mode)
creat:  WRAPPER creat, 2

; int unlink(const char *path)
unlink: WRAPPER unlink, 1

; int rename(const char *from, const char *to)
rename: WRAPPER rename, 2

; int access(const char *path, int mode)
access: WRAPPER access, 2

; int chdir(const char *path)
chdir:  WRAPPER chdir, 1

; int mkdir(const char *path, int mode)
mkdir:  WRAPPER mkdir, 2

; int rmdir(const char *path)
rmdir:  WRAPPER rmdir, 1
