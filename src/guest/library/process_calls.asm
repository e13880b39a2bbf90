; Wrappers of the calls that concern processes. Each returns -1 and sets errno if it fails.

%include "wrapper.inc"

global fork, execve, waitpid, wait4, $wait, kill, getpid, getppid, getuid

; int fork(void)
fork:   WRAPPER fork, 0

; int execve(const char *path, char *const argv[], char *const envp[])
execve: WRAPPER execve, 3

; int waitpid(int pid, int *status, int options)
waitpid:
        WRAPPER waitpid, 3

; int wait4(int pid, int *status, int options, void *usage)
wait4:  WRAPPER wait4, 4

; int wait(int *status). The $ tells NASM that this is a name, not the x87 instruction.
$wait:  push    0
        push    dword [esp + 8]
        push    -1                      ; any child
        call    waitpid
        add     esp, 12
        ret

; int kill(int pid, int signal)
kill:   WRAPPER kill, 2

; int getpid(void)
getpid: WRAPPER getpid, 0

; int getppid(void)
getppid:
        WRAPPER getppid, 0

; int getuid(void)
getuid: WRAPPER getuid, 0
