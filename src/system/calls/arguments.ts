import type { ArgumentType } from '../../calls/catalogue';
import {
  ACCESS_MODES,
  IOCTL_REQUESTS,
  MAP_FLAGS,
  nameOfValue,
  OPEN_FLAGS,
  OPEN_MODES,
  PROTECTIONS,
  SEEK_ORIGINS,
  SIGNALS,
  WAIT_OPTIONS,
  type NamedValues,
} from '../../calls/constants';
import { hex, quoteBytes } from '../format';

/** The bytes at an address, as far as the caller could read them itself. */
export type ReadUser = (address: number, length: number) => Uint8Array;

export interface ArgumentContext {
  read: ReadUser;
  /** The argument after this one, which is a buffer's length. */
  next: number;
  /** Set once the call has succeeded, when what it stored can be shown. */
  result?: number;
}

const SHOWN_BYTES = 48;
const SHOWN_PATH_BYTES = 256;
const SHOWN_STRINGS = 8;
const UTSNAME_FIELD_BYTES = 65;

function pointer(value: number): string {
  return value === 0 ? 'NULL' : hex(value);
}

function readWords(read: ReadUser, address: number, count: number): number[] | undefined {
  const bytes = read(address, count * 4);
  if (bytes.length < count * 4) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return Array.from({ length: count }, (_, index) => view.getInt32(index * 4, true));
}

function buffer(read: ReadUser, address: number, length: number): string {
  const bytes = read(address, Math.min(length, SHOWN_BYTES));
  if (bytes.length === 0 && length > 0) return pointer(address);
  return quoteBytes(bytes) + (bytes.length < length ? '...' : '');
}

function zeroEnded(read: ReadUser, address: number, limit: number): string {
  const bytes = read(address, limit);
  if (bytes.length === 0) return pointer(address);
  const end = bytes.indexOf(0);
  return end < 0 ? `${quoteBytes(bytes)}...` : quoteBytes(bytes.subarray(0, end));
}

function stringArray(read: ReadUser, address: number): string {
  const strings: string[] = [];
  while (strings.length < SHOWN_STRINGS) {
    const entry = readWords(read, address + strings.length * 4, 1)?.[0];
    if (entry === 0) return `[${strings.join(', ')}]`;
    if (entry === undefined) break;
    strings.push(zeroEnded(read, entry >>> 0, SHOWN_BYTES));
  }
  return strings.length === 0 ? pointer(address) : `[${strings.join(', ')}, ...]`;
}

/** Such as `O_CREAT|O_TRUNC`, with any bits that have no name in hex. */
function flags(names: NamedValues, value: number): string {
  if (value === 0) return nameOfValue(names, 0) ?? '0';
  const set = Object.entries(names).filter(([, bit]) => (value & bit) !== 0);
  const rest = set.reduce((left, [, bit]) => left & ~bit, value);
  return [...set.map(([name]) => name), ...(rest === 0 ? [] : [hex(rest)])].join('|');
}

function openFlags(value: number): string {
  const mode = nameOfValue(OPEN_MODES, value & 3) ?? '3';
  return value & ~3 ? `${mode}|${flags(OPEN_FLAGS, value & ~3)}` : mode;
}

export function signalName(signal: number): string {
  return nameOfValue(SIGNALS, signal) ?? `${signal | 0}`;
}

function waitStatus(status: number): string {
  if (status === 0xffff) return 'continued';
  if ((status & 0x7f) === 0) return `exited with ${(status >> 8) & 0xff}`;
  if ((status & 0xff) === 0x7f) return `stopped by ${signalName((status >> 8) & 0xff)}`;
  return `killed by ${signalName(status & 0x7f)}`;
}

function mmapBlock(read: ReadUser, address: number): string {
  const words = readWords(read, address, 6);
  if (!words) return pointer(address);
  const [start, length, protection, mapFlags, descriptor, offset] = words;
  const fields = [pointer(start), length >>> 0, flags(PROTECTIONS, protection), flags(MAP_FLAGS, mapFlags)];
  return `{${[...fields, descriptor, offset >>> 0].join(', ')}}`;
}

/** What a call stored at `address`; until it has succeeded, the address. */
function stored(
  address: number,
  { read, result }: ArgumentContext,
  count: number,
  show: (words: number[]) => string,
): string {
  const words = result === undefined ? undefined : readWords(read, address, count);
  return words ? show(words) : pointer(address);
}

/** An argument as a trace shows it. `value` is unsigned. */
export function argumentText(type: ArgumentType, value: number, context: ArgumentContext): string {
  const { read, next, result } = context;
  switch (type) {
    case 'int':
    case 'descriptor':
      return `${value | 0}`;
    case 'size':
      return `${value}`;
    case 'address':
    case 'pointer':
      return pointer(value);
    case 'openFlags':
      return openFlags(value);
    case 'fileMode':
      return `0${value.toString(8).padStart(3, '0')}`;
    case 'seekOrigin':
      return nameOfValue(SEEK_ORIGINS, value) ?? `${value | 0}`;
    case 'accessMode':
      return flags(ACCESS_MODES, value);
    case 'signal':
      return signalName(value);
    case 'waitOptions':
      return flags(WAIT_OPTIONS, value);
    case 'ioctlRequest':
      return nameOfValue(IOCTL_REQUESTS, value) ?? hex(value);
    case 'path':
      return zeroEnded(read, value, SHOWN_PATH_BYTES);
    case 'sourceBuffer':
      return buffer(read, value, next);
    case 'targetBuffer':
      return result === undefined ? pointer(value) : buffer(read, value, result);
    case 'stringArray':
      return stringArray(read, value);
    case 'mmapBlock':
      return mmapBlock(read, value);
    case 'pipeEnds':
      return stored(value, context, 2, (ends) => `[${ends.join(', ')}]`);
    case 'waitStatus':
      // With WNOHANG, a result of 0 means that nothing was stored.
      return result === 0
        ? pointer(value)
        : stored(value, context, 1, ([status]) => `[${waitStatus(status)}]`);
    case 'seconds':
      return stored(value, context, 1, ([seconds]) => `[${seconds}]`);
    case 'timeval':
      return stored(value, context, 2, ([seconds, micro]) => `{tv_sec=${seconds}, tv_usec=${micro}}`);
    case 'utsname':
      return result === undefined
        ? pointer(value)
        : `{sysname=${zeroEnded(read, value, UTSNAME_FIELD_BYTES)}, ...}`;
  }
}
