; mkdir, rmdir, chdir and rename.
%include "check.inc"

%macro TOUCH 1
    CALL_KERNEL creat, %1, 644q
    CALL_KERNEL close, eax
%endmacro

_start:
    TOUCH   "file"
    TRY     mkdir, "d", 755q
    TRY     mkdir, "d", 755q
    TRY     mkdir, "file", 755q
    TRY     mkdir, "file/e", 755q
    TRY     mkdir, "missing/e", 755q
    TRY     mkdir, "d//e/", 755q
    TRY     mkdir, "d/.", 755q
    TRY     mkdir, "", 755q
    TRY     mkdir, 0, 755q

    TRY     open, "d", O_WRONLY
    TRY     open, "d", O_RDONLY | O_CREAT, 644q
    TRY     open, "d", O_RDONLY | O_TRUNC
    TRY     open, "d/", O_RDONLY | O_DIRECTORY
    TRY     read, 3, buffer, 1
    TRY     read, 3, buffer, 0
    TRY     close, 3
    TRY     unlink, "d"
    TRY     access, "d/e/../../file", F_OK
    TRY     access, "missing/../file", F_OK

    TRY     chdir, "file"
    TRY     chdir, "missing"
    TRY     chdir, 0
    TRY     chdir, "d/e"
    TOUCH   "inner"
    FATE    "a child moves", {TRY access, "inner", F_OK}, {TRY chdir, ".."}
    TRY     access, "inner", F_OK
    TRY     rename, "../../d", "../../moved"
    TRY     access, "inner", F_OK
    TRY     chdir, "../.."
    TRY     rename, "moved/", "d/"

    TRY     rmdir, "d"
    TRY     rmdir, "d/e/."
    TRY     rmdir, "d/e/.."
    TRY     rmdir, "file"
    TRY     rmdir, "missing"
    TRY     rmdir, 0

    TRY     rename, "missing", "x"
    TRY     rename, "file", "missing/x"
    TRY     rename, "file", "d"
    TRY     rename, "d", "file"
    TRY     rename, "file", "x/"
    TRY     rename, "file/", "x"
    TRY     rename, "d", "d/e/f"
    TRY     rename, "d/e", "d"
    TRY     rename, "d/.", "x"
    TRY     rename, "file", "file"
    TRY     rename, 0, "x"
    TRY     rename, "file", 0
    TRY     mkdir, "empty", 755q
    TRY     rename, "empty", "d"
    TRY     rename, "file", "d/e/inner"
    TRY     access, "file", F_OK

    TRY     unlink, "d/e/inner"
    TRY     rmdir, "d/e/"
    TRY     chdir, "d"
    TRY     rmdir, "../d"
    TRY     creat, "in a folder that has gone", 644q
    CALL_KERNEL exit, 0
