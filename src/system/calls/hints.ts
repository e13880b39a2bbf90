import { ARGUMENT_REGISTERS, isPointerType, TABLE_SLOTS, type SystemCall } from '../../calls/catalogue';
import type { ErrorName } from '../../calls/errors';
import { linuxCallName } from '../../calls/linux-names';
import { hex } from '../format';
import type { ReadUser } from './arguments';

export interface FailedCall {
  number: number;
  /** Absent for a call that the catalogue does not have. */
  known?: SystemCall;
  /** Arguments 1 to 6, unsigned. */
  values: readonly number[];
  read: ReadUser;
}

/** Numbers that programs written for 64-bit Linux put in EAX. */
const CALLS_OF_64_BITS: Readonly<Record<number, string>> = {
  0: 'read, which is 3 here',
  60: 'exit, which is 1 here',
};

/** As in layout.inc. */
const MAX_DESCRIPTORS = 1024;

const registerOf = (index: number): string => ARGUMENT_REGISTERS[index].toUpperCase();

const isPrintable = (byte: number): boolean => byte === 10 || (byte >= 0x20 && byte < 0x7f);

function badPointerHint({ known, values, read }: FailedCall): string | undefined {
  const pointers = (known?.arguments ?? []).flatMap((argument, index) =>
    isPointerType(argument.type) ? [{ ...argument, index, value: values[index] }] : [],
  );
  const unmapped = pointers.filter(({ value }) => read(value, 1).length === 0);
  const bad = unmapped.find(({ value }) => value !== 0) ?? unmapped.at(0);
  if (!bad) {
    const buffer = pointers.find(({ type }) => type === 'sourceBuffer' || type === 'targetBuffer');
    if (!buffer) return undefined;
    const length = `${registerOf(buffer.index + 1)} (${values[buffer.index + 1]})`;
    return buffer.type === 'targetBuffer'
      ? `The buffer in ${registerOf(buffer.index)} is read-only, or shorter than ${length}. Reserve it in section .bss or .data.`
      : `The length in ${length} runs past the end of the program's memory.`;
  }
  const { value, index, name } = bad;
  const register = registerOf(index);
  const wanted = `${register} must hold the address of the ${name}`;
  if (value === 0) return `${wanted}, but it is 0.`;
  if (value < 0x100) {
    const what =
      value > 0x20 && isPrintable(value)
        ? `the character '${String.fromCharCode(value)}'`
        : `the number ${value}`;
    return `${wanted}, but it holds ${what}. Store the value in memory and pass that address.`;
  }
  const bytes = [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff).filter((byte) => byte !== 0);
  if (!bytes.every(isPrintable)) return `${wanted}, but the program has no memory at ${hex(value)}.`;
  const text = JSON.stringify(String.fromCharCode(...bytes));
  return `${wanted}, but it holds the text ${text}. Load the label itself, without [ ].`;
}

function badDescriptorHint({ known, values }: FailedCall): string | undefined {
  if (known?.name === 'mmap') return 'The flags lack MAP_ANONYMOUS (20h), so mmap looks for a file.';
  const descriptor = values[0] | 0;
  if (descriptor < 0) return `EBX holds ${descriptor}, which looks like the error of an earlier open.`;
  if (known?.name === 'dup2' && values[1] >= MAX_DESCRIPTORS)
    return `ECX holds ${values[1] | 0}, but descriptors go from 0 to ${MAX_DESCRIPTORS - 1}.`;
  return `EBX holds ${descriptor}, which is not a descriptor open for this. 0 is standard input, 1 standard output.`;
}

function missingCallHint({ number }: FailedCall): string {
  const linuxName = linuxCallName(number);
  if (number in CALLS_OF_64_BITS) return `On 64-bit Linux, ${number} is ${CALLS_OF_64_BITS[number]}.`;
  if (linuxName) return `Call ${number} is Linux's ${linuxName}, which CSD does not have.`;
  return number < TABLE_SLOTS
    ? `No handler is installed in slot ${number}.`
    : `EAX must hold a call number below ${TABLE_SLOTS}. Each call leaves its result in EAX, so set it again.`;
}

/** What most likely went wrong, where the error's name alone does not tell a beginner. */
export function failureHint(error: ErrorName | undefined, call: FailedCall): string | undefined {
  switch (error) {
    case 'EFAULT':
      return badPointerHint(call);
    case 'ENOSYS':
      return call.known ? undefined : missingCallHint(call);
    case 'EBADF':
      return badDescriptorHint(call);
    default:
      return undefined;
  }
}
