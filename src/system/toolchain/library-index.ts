export type LibraryUser = 'program' | 'kernel';

/** The files of guest/library, with the symbols that each exports. Those here make no system call. */
const SHARED_FILES = {
  memory: 'memcpy memmove memset memcmp bcmp memchr __memcpy_chk __memmove_chk __memset_chk',
  string: `strlen strnlen strcpy stpcpy strncpy strcat strncat strcmp strncmp __strcpy_chk __stpcpy_chk
    __strncpy_chk __strcat_chk __strncat_chk`,
  string_search: 'strchr strrchr strstr strspn strcspn strpbrk strtok strcasecmp strncasecmp',
  characters: `isupper islower isalpha isdigit isxdigit isspace isprint isgraph isblank iscntrl ispunct isalnum
    toupper tolower __ctype_b_loc __ctype_toupper_loc __ctype_tolower_loc`,
  absolute: 'abs labs',
  sort: 'qsort',
  division: '__udivdi3 __umoddi3 __udivmoddi4 __divdi3 __moddi3 __divmoddi4',
  bits: '__popcountsi2 __popcountdi2 __ctzdi2 __ffsdi2 __muldi3 __ashldi3 __lshrdi3 __ashrdi3',
};

const OWN_FILES: Record<LibraryUser, Record<string, string>> = {
  program: {
    abort: 'abort __abort_with',
    assert: '__assert_fail',
    descriptor_calls: 'read write close lseek dup dup2 pipe ioctl',
    environment: 'environ getenv',
    errno: 'errno __errno_location __call_result',
    exit: 'exit _exit',
    fopen: 'fopen fclose fseek ftell rewind remove',
    format: '__format __begin_field __end_field __choose_sign',
    format_float: '__format_float',
    format_options: '__read_count __read_size __store_integer',
    heap: 'malloc calloc realloc free strdup',
    input: 'getchar fgetc getc ungetc fgets gets fread __peek_stream',
    memory_calls: 'brk sbrk mmap munmap',
    output: '__write_stream __open_output __put_character __put_bytes __put_many __close_output',
    path_calls: 'open creat unlink rename access chdir mkdir rmdir',
    perror: 'strerror perror',
    printf: `printf fprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf __printf_chk __fprintf_chk
    __sprintf_chk __snprintf_chk`,
    process_calls: 'fork execve waitpid wait4 wait kill getpid getppid getuid',
    puts: 'puts fputs putchar fputc putc fwrite',
    random: 'rand srand',
    scan_number: '__peek_field __take_field __skip_space __is_space __scan_integer __scan_float',
    scanf: `scanf fscanf sscanf __isoc99_scanf __isoc99_fscanf __isoc99_sscanf __isoc23_scanf
    __isoc23_fscanf __isoc23_sscanf`,
    stack_guard: '__stack_chk_guard __stack_chk_fail __stack_chk_fail_local',
    start: '_start',
    streams: 'stdin stdout stderr fflush setbuf setvbuf feof ferror clearerr fileno',
    strtol: `atoi atol atoll atof strtol strtoul strtoll strtoull strtod __limit_integer __isoc23_strtol
    __isoc23_strtoul __isoc23_strtoll __isoc23_strtoull`,
    system_calls: 'time gettimeofday uname syscall',
  },
  kernel: {
    kernel_stack_guard: '__stack_chk_guard __stack_chk_fail __stack_chk_fail_local',
  },
};

/** For each symbol on offer, the name of its file without `.asm`. With it, only needed files are read. */
export function libraryIndex(user: LibraryUser): Map<string, string> {
  return new Map(
    Object.entries({ ...SHARED_FILES, ...OWN_FILES[user] }).flatMap(([file, symbols]) =>
      symbols.split(/\s+/).map((symbol): [string, string] => [symbol, file]),
    ),
  );
}
