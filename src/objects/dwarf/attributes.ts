import { hex } from '../bytes';
import { FORM } from './constants';
import type { Cursor } from './cursor';

/** An attribute's value. What lies in another section is looked up only when it is asked for. */
export type Attribute =
  | { kind: 'constant'; value: number | bigint }
  | { kind: 'block'; value: Uint8Array }
  | { kind: 'string'; value: string }
  | { kind: 'signature'; value: bigint }
  | {
      kind:
        | 'address'
        | 'addressIndex'
        | 'stringIndex'
        | 'listIndex'
        | 'offset'
        | 'reference'
        | '.debug_str'
        | '.debug_line_str';
      value: number;
    };

/** @param unitStart Where the unit begins, from which most references count. */
export function readAttribute(cursor: Cursor, form: number, unitStart: number): Attribute {
  switch (form) {
    case FORM.addr:
      return { kind: 'address', value: cursor.unsigned(4) };
    case FORM.addrx:
      return { kind: 'addressIndex', value: cursor.uleb() };
    case FORM.addrx1:
    case FORM.addrx2:
    case FORM.addrx3:
    case FORM.addrx4:
      return { kind: 'addressIndex', value: cursor.unsigned(form - FORM.addrx1 + 1) };
    case FORM.block1:
      return { kind: 'block', value: cursor.bytes(cursor.u8()) };
    case FORM.block2:
      return { kind: 'block', value: cursor.bytes(cursor.unsigned(2)) };
    case FORM.block4:
      return { kind: 'block', value: cursor.bytes(cursor.unsigned(4)) };
    case FORM.block:
    case FORM.exprloc:
      return { kind: 'block', value: cursor.bytes(cursor.uleb()) };
    case FORM.data16:
      return { kind: 'block', value: cursor.bytes(16) };
    case FORM.flag:
    case FORM.data1:
      return { kind: 'constant', value: cursor.u8() };
    case FORM.data2:
      return { kind: 'constant', value: cursor.unsigned(2) };
    case FORM.data4:
      return { kind: 'constant', value: cursor.unsigned(4) };
    case FORM.data8:
      return { kind: 'constant', value: cursor.u64() };
    case FORM.sdata:
    case FORM.udata:
      return { kind: 'constant', value: cursor.leb(form === FORM.sdata) };
    case FORM.flag_present:
      return { kind: 'constant', value: 1 };
    case FORM.string:
      return { kind: 'string', value: cursor.string() };
    case FORM.strp:
      return { kind: '.debug_str', value: cursor.unsigned(4) };
    case FORM.line_strp:
      return { kind: '.debug_line_str', value: cursor.unsigned(4) };
    case FORM.strx:
      return { kind: 'stringIndex', value: cursor.uleb() };
    case FORM.strx1:
    case FORM.strx2:
    case FORM.strx3:
    case FORM.strx4:
      return { kind: 'stringIndex', value: cursor.unsigned(form - FORM.strx1 + 1) };
    case FORM.ref_addr:
      return { kind: 'reference', value: cursor.unsigned(4) };
    case FORM.ref1:
    case FORM.ref2:
    case FORM.ref4:
    case FORM.ref8:
      return { kind: 'reference', value: unitStart + cursor.unsigned(1 << (form - FORM.ref1)) };
    case FORM.ref_udata:
      return { kind: 'reference', value: unitStart + cursor.uleb() };
    case FORM.ref_sig8:
      return { kind: 'signature', value: cursor.u64() };
    case FORM.sec_offset:
      return { kind: 'offset', value: cursor.unsigned(4) };
    case FORM.loclistx:
    case FORM.rnglistx:
      return { kind: 'listIndex', value: cursor.uleb() };
    default:
      throw cursor.fail(`the attribute form ${hex(form)} is not supported`);
  }
}
