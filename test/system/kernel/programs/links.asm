; Symbolic links, permissions and open files without a name, which not every host has.
%include "check.inc"

_start:
    TRY     open, "to-file", O_RDONLY
    TRY     read, 3, buffer, 100
    TRY     open, "to-file", O_RDONLY | O_NOFOLLOW
    TRY     open, "to-file/", O_RDONLY
    TRY     access, "to-inner/../inner", F_OK
    TRY     access, "to-inner/../file", F_OK
    TRY     access, "absolute", F_OK
    TRY     access, "chain", F_OK
    TRY     open, "loop", O_RDONLY
    TRY     access, "loop/x", F_OK
    TRY     chdir, "loop"
    TRY     access, "dangling", F_OK
    TRY     mkdir, "dangling", 755q
    TRY     open, "dangling", O_WRONLY | O_CREAT | O_EXCL, 644q
    TRY     creat, "dangling", 644q
    TRY     access, "made", F_OK
    TRY     rmdir, "to-inner"
    TRY     rename, "to-file", "renamed"
    TRY     unlink, "renamed"
    TRY     access, "file", F_OK
    TRY     chdir, "to-inner"
    TRY     chdir, "../.."

    TRY     access, "file", X_OK
    TRY     execve, "file", ends, ends
    TRY     creat, "runnable", 755q
    TRY     access, "runnable", X_OK
    TRY     unlink, "file"
    TRY     lseek, 3, 0, SEEK_SET
    TRY     read, 3, buffer, 100
    TRY     mkdir, "empty", 755q
    TRY     rename, "outer", "empty"
    CALL_KERNEL exit, 0
