import type { ErrorName } from './errors';

/** The registers that carry arguments 1 to 6. */
export const ARGUMENT_REGISTERS = ['ebx', 'ecx', 'edx', 'esi', 'edi', 'ebp'] as const;

/** `NSYS_CALLS`: the slots of `ga_systemCallTable`. */
export const TABLE_SLOTS = 128;

export const SYSTEM_CALL_VECTOR = 0x80;

/** The one call that may return to another program. */
export const EXECVE = 11;

const VALUE_TYPES = [
  'int',
  'size',
  'descriptor',
  'address',
  'openFlags',
  'fileMode',
  'seekOrigin',
  'accessMode',
  'signal',
  'waitOptions',
  'ioctlRequest',
] as const;

/** Pointers that the kernel follows. The length of a buffer is the next argument. */
type PointerType =
  | 'path'
  | 'sourceBuffer'
  | 'targetBuffer'
  | 'stringArray'
  | 'pipeEnds'
  | 'waitStatus'
  | 'seconds'
  | 'timeval'
  | 'utsname'
  | 'mmapBlock'
  | 'pointer';

export type ArgumentType = (typeof VALUE_TYPES)[number] | PointerType;

export interface CallArgument {
  name: string;
  type: ArgumentType;
  help: string;
}

export interface SystemCall {
  number: number;
  name: string;
  help: string;
  arguments: CallArgument[];
  /** What EAX holds after a success; absent if the call then does not return. */
  returns?: string;
  returnsAddress?: boolean;
  errors: ErrorName[];
}

export function isPointerType(type: ArgumentType): boolean {
  return !(VALUE_TYPES as readonly string[]).includes(type);
}

function argument(name: string, type: ArgumentType, help: string): CallArgument {
  return { name, type, help };
}

const DESCRIPTOR = argument('fd', 'descriptor', 'an open file descriptor');
const PATH = argument('path', 'path', 'the address of a path that ends in a zero byte');
const NEW_MODE = argument('mode', 'fileMode', 'the permissions of what is created, such as 644q');
const WAIT_ARGUMENTS = [
  argument('pid', 'int', 'the child to wait for, or -1 for any'),
  argument('status', 'waitStatus', 'the address of a dword that receives how it ended, or 0'),
  argument('options', 'waitOptions', '0, or WNOHANG to return at once'),
];
const PATH_ERRORS: ErrorName[] = ['EFAULT', 'ENOENT', 'ENOTDIR', 'EACCES', 'ENAMETOOLONG', 'ELOOP'];

/** Every call that the CSD kernel implements, in order of number. */
export const SYSTEM_CALLS: readonly SystemCall[] = [
  {
    number: 1,
    name: 'exit',
    help: 'Ends the process.',
    arguments: [argument('status', 'int', 'the exit status; its low 8 bits are kept')],
    errors: [],
  },
  {
    number: 2,
    name: 'fork',
    help: 'Makes a child process that is a copy of this one.',
    arguments: [],
    returns: "the child's pid in the parent, and 0 in the child",
    errors: ['EAGAIN', 'ENOMEM'],
  },
  {
    number: 3,
    name: 'read',
    help: 'Reads bytes from a descriptor, waiting until there are some.',
    arguments: [
      argument('fd', 'descriptor', 'the descriptor to read; 0 is standard input'),
      argument('buffer', 'targetBuffer', 'the address at which the bytes are stored'),
      argument('count', 'size', 'the most bytes to read'),
    ],
    returns: 'the number of bytes read; 0 at the end of the input',
    errors: ['EBADF', 'EFAULT', 'EISDIR', 'EIO'],
  },
  {
    number: 4,
    name: 'write',
    help: 'Writes bytes to a descriptor.',
    arguments: [
      argument('fd', 'descriptor', 'the descriptor to write; 1 is standard output, 2 standard error'),
      argument('buffer', 'sourceBuffer', 'the address of the bytes'),
      argument('count', 'size', 'how many bytes to write'),
    ],
    returns: 'the number of bytes written',
    errors: ['EBADF', 'EFAULT', 'EPIPE', 'EFBIG', 'ENOSPC', 'EIO'],
  },
  {
    number: 5,
    name: 'open',
    help: 'Opens a file, and can create it.',
    arguments: [
      PATH,
      argument(
        'flags',
        'openFlags',
        'O_RDONLY (0), O_WRONLY (1) or O_RDWR (2), plus flags such as O_CREAT (40h)',
      ),
      NEW_MODE,
    ],
    returns: 'the lowest free descriptor',
    errors: [...PATH_ERRORS, 'EEXIST', 'EISDIR', 'EINVAL', 'EMFILE', 'ENFILE', 'ENXIO'],
  },
  {
    number: 6,
    name: 'close',
    help: 'Closes a descriptor.',
    arguments: [DESCRIPTOR],
    returns: '0',
    errors: ['EBADF'],
  },
  {
    number: 7,
    name: 'waitpid',
    help: 'Waits for a child process to end.',
    arguments: WAIT_ARGUMENTS,
    returns: "the child's pid",
    errors: ['ECHILD', 'EFAULT', 'EINVAL', 'ESRCH'],
  },
  {
    number: 8,
    name: 'creat',
    help: 'Creates or empties a file, and opens it for writing.',
    arguments: [PATH, NEW_MODE],
    returns: 'the lowest free descriptor',
    errors: [...PATH_ERRORS, 'EISDIR', 'EMFILE', 'ENFILE'],
  },
  {
    number: 10,
    name: 'unlink',
    help: 'Deletes a file.',
    arguments: [PATH],
    returns: '0',
    errors: [...PATH_ERRORS, 'EISDIR'],
  },
  {
    number: 11,
    name: 'execve',
    help: "Replaces the process's program with an ELF32 executable.",
    arguments: [
      PATH,
      argument('argv', 'stringArray', 'the address of a list of argument strings that ends in 0'),
      argument('envp', 'stringArray', 'the address of a list of NAME=value strings that ends in 0'),
    ],
    errors: [...PATH_ERRORS, 'ENOEXEC', 'E2BIG', 'ENOMEM'],
  },
  {
    number: 12,
    name: 'chdir',
    help: 'Changes the working directory.',
    arguments: [PATH],
    returns: '0',
    errors: PATH_ERRORS,
  },
  {
    number: 13,
    name: 'time',
    help: 'Gives the time.',
    arguments: [argument('seconds', 'seconds', 'the address of a dword that also receives the result, or 0')],
    returns: 'the seconds since 1970',
    errors: ['EFAULT'],
  },
  {
    number: 19,
    name: 'lseek',
    help: 'Moves the position of an open file.',
    arguments: [
      DESCRIPTOR,
      argument('offset', 'int', 'the signed distance in bytes'),
      argument('whence', 'seekOrigin', 'from where: SEEK_SET (0), SEEK_CUR (1) or SEEK_END (2)'),
    ],
    returns: 'the new position',
    errors: ['EBADF', 'EINVAL', 'ESPIPE', 'EOVERFLOW'],
  },
  {
    number: 20,
    name: 'getpid',
    help: "Gives the process's id.",
    arguments: [],
    returns: 'the pid',
    errors: [],
  },
  { number: 24, name: 'getuid', help: "Gives the user's id.", arguments: [], returns: 'the uid', errors: [] },
  {
    number: 33,
    name: 'access',
    help: 'Checks that a file exists and may be used.',
    arguments: [PATH, argument('mode', 'accessMode', 'F_OK (0), or any of R_OK (4), W_OK (2) and X_OK (1)')],
    returns: '0',
    errors: [...PATH_ERRORS, 'EINVAL'],
  },
  {
    number: 37,
    name: 'kill',
    help: 'Sends a signal to a process.',
    arguments: [
      argument('pid', 'int', 'the process'),
      argument('signal', 'signal', 'the signal, or 0 to check that the process exists'),
    ],
    returns: '0',
    errors: ['ESRCH', 'EINVAL'],
  },
  {
    number: 38,
    name: 'rename',
    help: 'Renames or moves a file.',
    arguments: [
      argument('old', 'path', 'the address of its present path'),
      argument('new', 'path', 'the address of its new path'),
    ],
    returns: '0',
    errors: [...PATH_ERRORS, 'EISDIR', 'ENOTEMPTY', 'EINVAL', 'EBUSY'],
  },
  {
    number: 39,
    name: 'mkdir',
    help: 'Creates a directory.',
    arguments: [PATH, NEW_MODE],
    returns: '0',
    errors: [...PATH_ERRORS, 'EEXIST'],
  },
  {
    number: 40,
    name: 'rmdir',
    help: 'Deletes an empty directory.',
    arguments: [PATH],
    returns: '0',
    errors: [...PATH_ERRORS, 'ENOTEMPTY', 'EINVAL', 'EBUSY'],
  },
  {
    number: 41,
    name: 'dup',
    help: 'Copies a descriptor.',
    arguments: [DESCRIPTOR],
    returns: 'the lowest free descriptor',
    errors: ['EBADF', 'EMFILE'],
  },
  {
    number: 42,
    name: 'pipe',
    help: 'Creates a pipe.',
    arguments: [
      argument('fds', 'pipeEnds', 'the address of two dwords that receive the reading and the writing end'),
    ],
    returns: '0',
    errors: ['EFAULT', 'EMFILE', 'ENFILE'],
  },
  {
    number: 45,
    name: 'brk',
    help: 'Moves the end of the heap.',
    arguments: [argument('end', 'address', 'the new end, or 0 to ask for the present one')],
    returns: 'the end of the heap, which is the old one if the move was refused',
    returnsAddress: true,
    errors: [],
  },
  {
    number: 54,
    name: 'ioctl',
    help: "Reads or sets a terminal's modes.",
    arguments: [
      DESCRIPTOR,
      argument('request', 'ioctlRequest', 'such as TCGETS (5401h) or TCSETS (5402h)'),
      argument('data', 'pointer', 'the address of the structure that the request uses'),
    ],
    returns: '0',
    errors: ['EBADF', 'ENOTTY', 'EFAULT'],
  },
  {
    number: 63,
    name: 'dup2',
    help: 'Copies a descriptor onto a chosen number, closing what was there.',
    arguments: [
      argument('old', 'descriptor', 'an open descriptor'),
      argument('new', 'descriptor', 'the number that the copy gets'),
    ],
    returns: 'the new descriptor',
    errors: ['EBADF'],
  },
  {
    number: 64,
    name: 'getppid',
    help: "Gives the parent process's id.",
    arguments: [],
    returns: "the parent's pid",
    errors: [],
  },
  {
    number: 78,
    name: 'gettimeofday',
    help: 'Gives the time in microseconds.',
    arguments: [
      argument('time', 'timeval', 'the address of two dwords that receive seconds and microseconds, or 0'),
      argument('zone', 'pointer', 'the address of two dwords that receive the time zone, or 0'),
    ],
    returns: '0',
    errors: ['EFAULT'],
  },
  {
    number: 90,
    name: 'mmap',
    help: 'Maps new zero-filled memory.',
    arguments: [
      argument(
        'block',
        'mmapBlock',
        'the address of six dwords: address, length, protection, flags, fd and offset',
      ),
    ],
    returns: 'the address of the memory',
    returnsAddress: true,
    errors: ['EFAULT', 'EINVAL', 'ENOMEM', 'EPERM', 'EBADF', 'ENODEV'],
  },
  {
    number: 91,
    name: 'munmap',
    help: 'Unmaps memory.',
    arguments: [
      argument('address', 'address', 'its start, on a page boundary'),
      argument('length', 'size', 'its length in bytes'),
    ],
    returns: '0',
    errors: ['EINVAL'],
  },
  {
    number: 114,
    name: 'wait4',
    help: 'Waits for a child process to end, and gives its use of resources.',
    arguments: [
      ...WAIT_ARGUMENTS,
      argument('usage', 'pointer', 'the address of a 72-byte rusage structure, or 0'),
    ],
    returns: "the child's pid",
    errors: ['ECHILD', 'EFAULT', 'EINVAL', 'ESRCH'],
  },
  {
    number: 122,
    name: 'uname',
    help: 'Names the system.',
    arguments: [argument('names', 'utsname', 'the address of six 65-byte strings')],
    returns: '0',
    errors: ['EFAULT'],
  },
];

const CALLS_BY_NUMBER = new Map(SYSTEM_CALLS.map((call) => [call.number, call]));

export function findCall(number: number): SystemCall | undefined {
  return CALLS_BY_NUMBER.get(number);
}

/** Such as `write(fd, buffer, count)`. */
export function signatureOf(call: SystemCall): string {
  return `${call.name}(${call.arguments.map(({ name }) => name).join(', ')})`;
}
