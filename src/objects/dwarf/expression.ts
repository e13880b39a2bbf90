/** DWARF's stack machine, which says where a value is. */
import { integerOf, littleEndian } from '../bytes';
import { AT, ATE, OP } from './constants';
import { Cursor } from './cursor';
import type { Unit } from './entries';

const MOST_STEPS = 10_000;

/** What an expression may ask of a frame. Each gives undefined for what is lost. */
export interface Context {
  register(number: number): number | undefined;
  memory(address: number, size: number): number | undefined;
  frameBase?(): number | undefined;
  callFrameAddress?(): number | undefined;
}

export type Location =
  | { kind: 'memory'; address: number }
  | { kind: 'register'; register: number }
  /** It is kept nowhere, but its value is known. */
  | { kind: 'computed'; value: number }
  | { kind: 'bytes'; bytes: Uint8Array }
  | { kind: 'lost' };

/** A value may lie in several pieces. One that does not has no `bits`. */
export type Piece = Location & { bits?: { width: number; shift: number } };

const BINARY = new Map<number, (a: number, b: number) => number | boolean | undefined>([
  [OP.and, (a, b) => a & b],
  [OP.or, (a, b) => a | b],
  [OP.xor, (a, b) => a ^ b],
  [OP.plus, (a, b) => a + b],
  [OP.minus, (a, b) => a - b],
  [OP.mul, Math.imul],
  [OP.div, (a, b) => (b === 0 ? undefined : a / b)],
  [OP.mod, (a, b) => (b === 0 ? undefined : (a >>> 0) % (b >>> 0))],
  [OP.shl, (a, b) => (b >>> 0 < 32 ? a << b : 0)],
  [OP.shr, (a, b) => (b >>> 0 < 32 ? a >>> b : 0)],
  [OP.shra, (a, b) => a >> Math.min(b >>> 0, 31)],
  [OP.eq, (a, b) => a === b],
  [OP.ne, (a, b) => a !== b],
  [OP.lt, (a, b) => a < b],
  [OP.le, (a, b) => a <= b],
  [OP.gt, (a, b) => a > b],
  [OP.ge, (a, b) => a >= b],
]);

/**
 * Whatever rests on something that is lost is lost too. So is all from an operation that we do not know,
 * such as a value at the function's entry: it is better to show nothing than to guess.
 */
export function locate(code: Uint8Array, context: Context, unit?: Unit, initial: number[] = []): Piece[] {
  return new Evaluation(code, context, unit, [...initial]).run();
}

/** The one number that an expression gives, such as a frame's base or an array's bound. */
export function compute(...call: Parameters<typeof locate>): number | undefined {
  const [piece] = locate(...call);
  if (piece.kind === 'bytes') return Number(integerOf(piece.bytes.subarray(0, 4)));
  if (piece.kind === 'register') return call[1].register(piece.register);
  return piece.kind === 'memory' ? piece.address : piece.kind === 'computed' ? piece.value >>> 0 : undefined;
}

class Evaluation {
  private readonly cursor: Cursor;
  private readonly pieces: Piece[] = [];
  /** Set by the operations that say that the value is not in memory. */
  private location?: Location;

  constructor(
    private readonly code: Uint8Array,
    private readonly context: Context,
    private readonly unit: Unit | undefined,
    private readonly stack: (number | undefined)[],
  ) {
    this.cursor = new Cursor('an expression', code);
  }

  run(): Piece[] {
    for (let steps = 0; this.cursor.left > 0; steps++) {
      if (steps === MOST_STEPS) throw this.cursor.fail('a loop has no end');
      if (!this.step(this.cursor.u8())) return [...this.pieces, { kind: 'lost' }];
    }
    return this.pieces.length > 0 ? this.pieces : [this.takeLocation()];
  }

  private takeLocation(): Location {
    const { location } = this;
    const address = location ? undefined : this.stack.pop();
    this.location = undefined;
    return (
      location ?? (address === undefined ? { kind: 'lost' } : { kind: 'memory', address: address >>> 0 })
    );
  }

  private push(value: number | boolean | undefined): true {
    this.stack.push(value === undefined ? undefined : Number(value) | 0);
    return true;
  }

  /** The stack is 32 bits wide, but clang gives a whole `double` or `long long` as one constant. */
  private pushConstant(value: bigint): true {
    const { cursor } = this;
    if (cursor.left === 0 || this.code[cursor.position] !== OP.stack_value)
      return this.push(Number(BigInt.asIntN(32, value)));
    cursor.skip(1);
    return this.found({ kind: 'bytes', bytes: littleEndian(value, 8) });
  }

  private peek(depth: number): number | undefined {
    if (depth >= this.stack.length) throw this.cursor.fail('the stack is empty');
    return this.stack[this.stack.length - 1 - depth];
  }

  private pop(): number | undefined {
    this.peek(0);
    return this.stack.pop();
  }

  private change(change: (value: number) => number | undefined): true {
    const value = this.pop();
    return this.push(value === undefined ? undefined : change(value));
  }

  private pushFrom(base: number | undefined): true {
    const offset = this.cursor.sleb();
    return this.push(base === undefined ? undefined : base + offset);
  }

  private found(location: Location): true {
    this.location = location;
    return true;
  }

  /** Whether a conversion to the type at this offset in the unit leaves a word as it is. */
  private isWord(offset: number): boolean {
    if (offset === 0) return true;
    const type = this.unit?.follow({ kind: 'reference', value: this.unit.start + offset });
    return type?.number(AT.byte_size) === 4 && type.number(AT.encoding) !== ATE.float;
  }

  /** False if the expression cannot be followed further. */
  private step(op: number): boolean {
    const { cursor, context } = this;
    const binary = BINARY.get(op);
    if (binary) {
      const right = this.pop();
      return this.change((left) => {
        const result = right === undefined ? undefined : binary(left, right);
        return result === undefined ? undefined : Number(result);
      });
    }
    if (op >= OP.lit0 && op < OP.reg0) return this.pushConstant(BigInt(op - OP.lit0));
    if (op >= OP.reg0 && op < OP.breg0) return this.found({ kind: 'register', register: op - OP.reg0 });
    if (op >= OP.breg0 && op < OP.regx) return this.pushFrom(context.register(op - OP.breg0));
    switch (op) {
      case OP.addr:
      case OP.const4u:
      case OP.const4s:
        return this.push(cursor.unsigned(4));
      case OP.const1u:
      case OP.const2u:
        return this.push(cursor.unsigned(op === OP.const1u ? 1 : 2));
      case OP.const1s:
      case OP.const2s:
        return this.push(cursor.signed(op === OP.const1s ? 1 : 2));
      case OP.const8u:
      case OP.const8s:
        return this.pushConstant(cursor.u64());
      case OP.constu:
      case OP.consts:
        return this.pushConstant(cursor.leb(op === OP.consts));
      case OP.addrx:
      case OP.constx: {
        const index = cursor.uleb();
        return this.push(this.unit?.indexedAddress(index));
      }
      case OP.dup:
      case OP.over:
      case OP.pick:
        return this.push(this.peek(op === OP.pick ? cursor.u8() : op === OP.over ? 1 : 0));
      case OP.drop:
        this.pop();
        return true;
      case OP.swap:
      case OP.rot: {
        const depth = op === OP.swap ? 1 : 2;
        this.peek(depth);
        const top = this.pop();
        this.stack.splice(-depth, 0, top);
        return true;
      }
      case OP.abs:
        return this.change(Math.abs);
      case OP.neg:
        return this.change((value) => -value);
      case OP.not:
        return this.change((value) => ~value);
      case OP.plus_uconst: {
        const amount = Number(BigInt.asIntN(32, cursor.leb(false)));
        return this.change((value) => value + amount);
      }
      case OP.deref:
      case OP.deref_size: {
        const size = op === OP.deref ? 4 : cursor.u8();
        return this.change((address) => (size > 4 ? undefined : context.memory(address >>> 0, size)));
      }
      case OP.skip:
      case OP.bra: {
        const distance = cursor.signed(2);
        const condition = op === OP.bra ? this.pop() : 1;
        if (condition) cursor.position += distance;
        return condition !== undefined;
      }
      case OP.regx:
        return this.found({ kind: 'register', register: cursor.uleb() });
      case OP.bregx:
        return this.pushFrom(context.register(cursor.uleb()));
      case OP.fbreg:
        return this.pushFrom(context.frameBase?.());
      case OP.call_frame_cfa:
        return this.push(context.callFrameAddress?.());
      case OP.implicit_value:
        return this.found({ kind: 'bytes', bytes: cursor.bytes(cursor.uleb()) });
      case OP.stack_value: {
        const value = this.pop();
        return this.found(value === undefined ? { kind: 'lost' } : { kind: 'computed', value });
      }
      case OP.piece:
      case OP.bit_piece: {
        const [width, shift] = op === OP.piece ? [8 * cursor.uleb(), 0] : [cursor.uleb(), cursor.uleb()];
        this.pieces.push({ ...this.takeLocation(), bits: { width, shift } });
        return true;
      }
      case OP.convert:
      case OP.GNU_convert:
        return this.isWord(cursor.uleb());
      case OP.nop:
      case OP.GNU_uninit:
        return true;
      default:
        return false;
    }
  }
}
