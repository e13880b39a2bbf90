import { ARGUMENT_REGISTERS, type SystemCall } from '../../calls/catalogue';
import { OPEN_FLAGS } from '../../calls/constants';
import { errorName, ERRORS, isErrorResult } from '../../calls/errors';
import { hex } from '../format';
import { argumentText, type ReadUser } from './arguments';
import { failureHint } from './hints';
import type { DecodedArgument, DecodedCall } from './model';

export interface RawCall {
  number: number;
  name?: string;
  /** Absent for a call that the catalogue does not describe. */
  known?: SystemCall;
  /** Arguments 1 to 6, unsigned. */
  values: readonly number[];
  read: ReadUser;
  /** Whether the numbers of calls and errors are those of Linux. */
  followsLinux: boolean;
}

/** How many registers are shown for a call whose arguments we do not know. */
const GUESSED_ARGUMENTS = 3;

function plainValue(value: number): string {
  return Math.abs(value | 0) < 0x10000 ? `${value | 0}` : hex(value);
}

function decodeArguments({ known, values, read }: RawCall, result?: number): DecodedArgument[] {
  if (!known) {
    return ARGUMENT_REGISTERS.slice(0, GUESSED_ARGUMENTS).map((register, index) => {
      return { name: `arg${index + 1}`, register, value: values[index], text: plainValue(values[index]) };
    });
  }
  const ignoresMode = known.name === 'open' && (values[1] & OPEN_FLAGS.O_CREAT) === 0;
  return known.arguments.slice(0, ignoresMode ? 2 : undefined).map(({ name, type, help }, index) => ({
    name,
    help,
    register: ARGUMENT_REGISTERS[index],
    value: values[index],
    text: argumentText(type, values[index], { read, next: values[index + 1], result }),
  }));
}

function decodeResult(call: RawCall, value: number): DecodedCall['result'] {
  if (!isErrorResult(value)) {
    const { known } = call;
    return { value, text: !known ? plainValue(value) : known.returnsAddress ? hex(value) : `${value}` };
  }
  const name = call.followsLinux ? errorName(-value) : undefined;
  if (!name) return { value, text: `${value}`, error: {} };
  const error = { name, description: ERRORS[name].text, hint: failureHint(name, call) };
  return { value, text: `${value} ${name}`, error };
}

/** Reads a call as strace would. With its `result` (EAX, signed), what it stored is shown too. */
export function decodeCall(call: RawCall, result?: number): DecodedCall {
  const { number, name } = call;
  const decoded = decodeArguments(call, result === undefined || isErrorResult(result) ? undefined : result);
  const text = `${name ?? `syscall_${number}`}(${decoded.map((argument) => argument.text).join(', ')})`;
  return {
    number,
    name,
    arguments: decoded,
    text,
    result: result === undefined ? undefined : decodeResult(call, result),
  };
}
