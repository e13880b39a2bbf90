import { ESP } from '../../machine/cpu/registers';
import type { DecodedCall } from '../../system/calls/model';
import type { System } from '../../system/system';
import type { GateMap, PushedWord } from './gate-map';
import type { StackPicture, StackWord } from './model';

const USER_WORDS = 8;
/** Of the words that a handler pushed, this many are shown at each end. */
const HANDLER_WORDS = 6;
const CPU_WORDS = ['SS', 'ESP', 'EFLAGS', 'CS', 'EIP'];
const SAME_RING_CPU_WORDS = 3;
const ARGUMENTS = 6;

/** What the CPU and the gate have pushed for one entry. */
export interface GateFrame {
  /** Where the CPU put EIP. */
  address: number;
  changedRing: boolean;
  words: readonly PushedWord[];
  /** Whether the slot for EAX holds the result by now. */
  afterHandler: boolean;
  call?: DecodedCall;
}

/** From the highest address down. Words that are not mapped are left out. */
function wordsBetween(system: System, low: number, high: number): StackWord[] {
  const words: StackWord[] = [];
  for (let address = high - 4; address >= low; address -= 4) {
    const value = system.machine.linear.read32(address);
    if (value !== undefined) words.push({ address, value, meaning: system.symbols.describe(value) });
  }
  return words;
}

export function userStack(system: System, pointer: number | undefined): StackPicture {
  if (pointer === undefined) return { active: false, pointer: 0, words: [] };
  const words = wordsBetween(system, pointer, Math.min(pointer + 4 * USER_WORDS, 2 ** 32));
  return { active: system.machine.cpu.cpl !== 0, pointer, words };
}

function cpuWord(word: StackWord, name: string): StackWord {
  const meanings: Record<string, string | undefined> = {
    SS: `ring ${word.value & 3} stack`,
    ESP: 'user stack',
    CS: `ring ${word.value & 3} code`,
    EIP: word.meaning,
  };
  return { ...word, name, pushedBy: 'cpu', pusher: 'int', meaning: meanings[name] };
}

function gateWord(system: System, map: GateMap, frame: GateFrame, word: StackWord, depth: number): StackWord {
  const { register, by } = frame.words[depth];
  const whole = map.dispatch?.words ?? frame.words;
  const offset = 4 * (whole.length - 1 - depth);
  const symbol = `REG_${register.toUpperCase()}`;
  const isNamed =
    system.guest.kernel.symbol(symbol)?.value === offset ||
    system.guest.kernel.macroValues.get(symbol) === BigInt(offset);
  const isArgument =
    map.dispatch?.instruction.flow === 'indirectCall' && offset >= 0 && offset < 4 * ARGUMENTS;
  const argument = frame.call?.arguments.find((candidate) => candidate.register === register);
  const isKeptNumber =
    register === 'eax' && !isNamed && whole.filter((other) => other.register === 'eax').length > 1;
  let meaning = argument ? `${argument.name} = ${argument.text}` : word.meaning;
  if (register === 'eax') {
    const isResult = frame.afterHandler && !isKeptNumber && word.value !== frame.call?.number;
    meaning = isResult
      ? `result = ${word.value | 0}`
      : `call ${[word.value, frame.call?.name].filter((part) => part !== undefined).join(', ')}`;
  }
  return {
    ...word,
    name: isNamed ? symbol : isKeptNumber ? 'number' : register.toUpperCase() || undefined,
    pushedBy: 'gate',
    pusher: system.symbols.originAt(by.address)?.expansion?.macro ?? by.text,
    argument: isArgument ? offset / 4 + 1 : undefined,
    meaning,
  };
}

/** `top` is where the kernel's stack begins. Without a `frame`, the words at ESP are shown as they are. */
export function kernelStack(
  system: System,
  map: GateMap,
  top: number,
  frame: GateFrame | undefined,
): StackPicture {
  const { cpu } = system.machine;
  if (cpu.cpl !== 0) return { active: false, pointer: top, words: [] };
  const pointer = cpu.registers[ESP] >>> 0;
  if (!frame) {
    const end = pointer + 4 * USER_WORDS;
    return {
      active: true,
      pointer,
      words: wordsBetween(system, pointer, top >= pointer ? Math.min(top, end) : end),
    };
  }

  const names = frame.changedRing ? CPU_WORDS : CPU_WORDS.slice(-SAME_RING_CPU_WORDS);
  const frameTop = frame.address + 4 * names.length;
  const frameBottom = Math.max(pointer, frame.address - 4 * frame.words.length);
  const words = wordsBetween(system, frameBottom, frameTop).map((word) => {
    const index = (frameTop - word.address) / 4 - 1;
    return index < names.length
      ? cpuWord(word, names[index])
      : gateWord(system, map, frame, word, index - names.length);
  });

  const pushed = (low: number, high: number): StackWord[] =>
    wordsBetween(system, low, high).map((word) =>
      word.address === frameBottom - 4 && word.value === map.resumption
        ? { ...word, name: 'return address', pushedBy: 'gate', pusher: 'call' }
        : { ...word, pushedBy: 'handler' },
    );
  const count = Math.floor((frameBottom - pointer) / 4) - 2 * HANDLER_WORDS;
  if (count <= 1) return { active: true, pointer, words: [...words, ...pushed(pointer, frameBottom)] };
  const newest = pointer + 4 * HANDLER_WORDS;
  return {
    active: true,
    pointer,
    words: [...words, ...pushed(frameBottom - 4 * HANDLER_WORDS, frameBottom), ...pushed(pointer, newest)],
    omitted: { beforeAddress: newest - 4, count },
  };
}
