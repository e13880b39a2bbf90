; The words for each value of errno, as Linux has them.

%include "library.inc"
%include "calls.inc"

global strerror, perror
extern errno, stderr, fprintf, sprintf, strlen

; char *strerror(int error)
strerror:
        BEGIN
        mov     ebx, messages
.next:  movzx   eax, byte [ebx]
        inc     ebx
        cmp     eax, [ARGUMENT(1)]
        je      .done
        push    ebx
        call    strlen
        add     esp, 4
        lea     ebx, [ebx + eax + 1]
        cmp     ebx, messages_end
        jb      .next
        mov     ebx, unknown_text
        push    dword [ARGUMENT(1)]
        push    unknown_format
        push    ebx
        call    sprintf
.done:  mov     eax, ebx
        RETURN

; void perror(const char *context)
perror: BEGIN
        push    dword [errno]
        call    strerror
        push    eax
        mov     edx, plain_format
        mov     eax, [ARGUMENT(1)]
        test    eax, eax
        jz      .print
        cmp     byte [eax], 0
        je      .print
        push    eax
        mov     edx, context_format
.print: push    edx
        push    dword [stderr]
        call    fprintf
        RETURN

section .rodata
context_format: db "%s: "               ; and on into the next line
plain_format:   db "%s", 10, 0
unknown_format: db "Unknown error %d", 0

messages:
        db 0,            "Success", 0
        db EPERM,        "Operation not permitted", 0
        db ENOENT,       "No such file or directory", 0
        db ESRCH,        "No such process", 0
        db EINTR,        "Interrupted system call", 0
        db EIO,          "Input/output error", 0
        db ENXIO,        "No such device or address", 0
        db E2BIG,        "Argument list too long", 0
        db ENOEXEC,      "Exec format error", 0
        db EBADF,        "Bad file descriptor", 0
        db ECHILD,       "No child processes", 0
        db EAGAIN,       "Resource temporarily unavailable", 0
        db ENOMEM,       "Cannot allocate memory", 0
        db EACCES,       "Permission denied", 0
        db EFAULT,       "Bad address", 0
        db ENOTBLK,      "Block device required", 0
        db EBUSY,        "Device or resource busy", 0
        db EEXIST,       "File exists", 0
        db EXDEV,        "Invalid cross-device link", 0
        db ENODEV,       "No such device", 0
        db ENOTDIR,      "Not a directory", 0
        db EISDIR,       "Is a directory", 0
        db EINVAL,       "Invalid argument", 0
        db ENFILE,       "Too many open files in system", 0
        db EMFILE,       "Too many open files", 0
        db ENOTTY,       "Inappropriate ioctl for device", 0
        db ETXTBSY,      "Text file busy", 0
        db EFBIG,        "File too large", 0
        db ENOSPC,       "No space left on device", 0
        db ESPIPE,       "Illegal seek", 0
        db EROFS,        "Read-only file system", 0
        db EMLINK,       "Too many links", 0
        db EPIPE,        "Broken pipe", 0
        db EDOM,         "Numerical argument out of domain", 0
        db ERANGE,       "Numerical result out of range", 0
        db EDEADLK,      "Resource deadlock avoided", 0
        db ENAMETOOLONG, "File name too long", 0
        db ENOLCK,       "No locks available", 0
        db ENOSYS,       "Function not implemented", 0
        db ENOTEMPTY,    "Directory not empty", 0
        db ELOOP,        "Too many levels of symbolic links", 0
        db EOVERFLOW,    "Value too large for defined data type", 0
messages_end:

section .bss
unknown_text: resb 32
