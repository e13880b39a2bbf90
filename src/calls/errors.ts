/** Linux's error numbers, each with the text that `strerror` gives it. */
export const ERRORS = {
  EPERM: { number: 1, text: 'Operation not permitted' },
  ENOENT: { number: 2, text: 'No such file or directory' },
  ESRCH: { number: 3, text: 'No such process' },
  EINTR: { number: 4, text: 'Interrupted system call' },
  EIO: { number: 5, text: 'Input/output error' },
  ENXIO: { number: 6, text: 'No such device or address' },
  E2BIG: { number: 7, text: 'Argument list too long' },
  ENOEXEC: { number: 8, text: 'Exec format error' },
  EBADF: { number: 9, text: 'Bad file descriptor' },
  ECHILD: { number: 10, text: 'No child processes' },
  EAGAIN: { number: 11, text: 'Resource temporarily unavailable' },
  ENOMEM: { number: 12, text: 'Cannot allocate memory' },
  EACCES: { number: 13, text: 'Permission denied' },
  EFAULT: { number: 14, text: 'Bad address' },
  ENOTBLK: { number: 15, text: 'Block device required' },
  EBUSY: { number: 16, text: 'Device or resource busy' },
  EEXIST: { number: 17, text: 'File exists' },
  EXDEV: { number: 18, text: 'Invalid cross-device link' },
  ENODEV: { number: 19, text: 'No such device' },
  ENOTDIR: { number: 20, text: 'Not a directory' },
  EISDIR: { number: 21, text: 'Is a directory' },
  EINVAL: { number: 22, text: 'Invalid argument' },
  ENFILE: { number: 23, text: 'Too many open files in system' },
  EMFILE: { number: 24, text: 'Too many open files' },
  ENOTTY: { number: 25, text: 'Inappropriate ioctl for device' },
  ETXTBSY: { number: 26, text: 'Text file busy' },
  EFBIG: { number: 27, text: 'File too large' },
  ENOSPC: { number: 28, text: 'No space left on device' },
  ESPIPE: { number: 29, text: 'Illegal seek' },
  EROFS: { number: 30, text: 'Read-only file system' },
  EMLINK: { number: 31, text: 'Too many links' },
  EPIPE: { number: 32, text: 'Broken pipe' },
  EDOM: { number: 33, text: 'Numerical argument out of domain' },
  ERANGE: { number: 34, text: 'Numerical result out of range' },
  EDEADLK: { number: 35, text: 'Resource deadlock avoided' },
  ENAMETOOLONG: { number: 36, text: 'File name too long' },
  ENOLCK: { number: 37, text: 'No locks available' },
  ENOSYS: { number: 38, text: 'Function not implemented' },
  ENOTEMPTY: { number: 39, text: 'Directory not empty' },
  ELOOP: { number: 40, text: 'Too many levels of symbolic links' },
  EOVERFLOW: { number: 75, text: 'Value too large for defined data type' },
} as const;

export type ErrorName = keyof typeof ERRORS;

/** As in Linux, the top 4095 values of EAX are errors, and all others are results. */
export function isErrorResult(eax: number): boolean {
  return eax >>> 0 > 0xfffff000;
}

/** The name of a positive error number. */
export function errorName(number: number): ErrorName | undefined {
  return (Object.keys(ERRORS) as ErrorName[]).find((name) => ERRORS[name].number === number);
}
