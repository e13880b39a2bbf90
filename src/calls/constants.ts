/** The named values of the calls' arguments, as Linux has them on i386. */
export type NamedValues = Readonly<Record<string, number>>;

export const SIGNALS = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGILL: 4,
  SIGTRAP: 5,
  SIGABRT: 6,
  SIGBUS: 7,
  SIGFPE: 8,
  SIGKILL: 9,
  SIGUSR1: 10,
  SIGSEGV: 11,
  SIGUSR2: 12,
  SIGPIPE: 13,
  SIGALRM: 14,
  SIGTERM: 15,
  SIGSTKFLT: 16,
  SIGCHLD: 17,
  SIGCONT: 18,
  SIGSTOP: 19,
  SIGTSTP: 20,
  SIGTTIN: 21,
  SIGTTOU: 22,
  SIGURG: 23,
  SIGXCPU: 24,
  SIGXFSZ: 25,
  SIGVTALRM: 26,
  SIGPROF: 27,
  SIGWINCH: 28,
  SIGIO: 29,
  SIGPWR: 30,
  SIGSYS: 31,
} as const;

export const OPEN_MODES = { O_RDONLY: 0, O_WRONLY: 1, O_RDWR: 2 } as const;

export const OPEN_FLAGS = {
  O_CREAT: 0x40,
  O_EXCL: 0x80,
  O_NOCTTY: 0x100,
  O_TRUNC: 0x200,
  O_APPEND: 0x400,
  O_NONBLOCK: 0x800,
  O_LARGEFILE: 0x8000,
  O_DIRECTORY: 0x10000,
  O_NOFOLLOW: 0x20000,
  O_CLOEXEC: 0x80000,
} as const;

export const SEEK_ORIGINS = { SEEK_SET: 0, SEEK_CUR: 1, SEEK_END: 2 } as const;
export const ACCESS_MODES = { F_OK: 0, R_OK: 4, W_OK: 2, X_OK: 1 } as const;
export const WAIT_OPTIONS = { WNOHANG: 1, WUNTRACED: 2, WCONTINUED: 8 } as const;
export const PROTECTIONS = { PROT_NONE: 0, PROT_READ: 1, PROT_WRITE: 2, PROT_EXEC: 4 } as const;
export const MAP_FLAGS = { MAP_SHARED: 1, MAP_PRIVATE: 2, MAP_FIXED: 0x10, MAP_ANONYMOUS: 0x20 } as const;

export const IOCTL_REQUESTS = {
  TCGETS: 0x5401,
  TCSETS: 0x5402,
  TCSETSW: 0x5403,
  TCSETSF: 0x5404,
  TIOCGWINSZ: 0x5413,
} as const;

/** Each group, under the heading that it has in `calls.inc`. */
export const CONSTANT_GROUPS: Readonly<Record<string, NamedValues>> = {
  Signals: SIGNALS,
  'open: one of the three modes, with any of the flags': { ...OPEN_MODES, ...OPEN_FLAGS },
  lseek: SEEK_ORIGINS,
  access: ACCESS_MODES,
  'waitpid and wait4': WAIT_OPTIONS,
  mmap: { ...PROTECTIONS, ...MAP_FLAGS },
  ioctl: IOCTL_REQUESTS,
};

export function nameOfValue(values: NamedValues, value: number): string | undefined {
  return Object.keys(values).find((name) => values[name] === value);
}
