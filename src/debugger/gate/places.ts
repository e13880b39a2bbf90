import { outermostOrigin } from '../../objects/origins';
import type { Runner } from '../../system/guest';
import type { System } from '../../system/system';
import type { SourceLine } from './model';

/** The line of an address, outside any macro. */
export function sourceAt(
  { symbols }: System,
  address: number | undefined,
  process?: Runner,
): SourceLine | undefined {
  const origin = address === undefined ? undefined : symbols.originAt(address, process);
  if (!origin) return undefined;
  const { file, line } = outermostOrigin(origin);
  return { path: file, line };
}

/** Such as `0008:C0100000`. */
export function farPointer(selector: number, offset: number): string {
  const digits = (value: number, width: number): string => (value >>> 0).toString(16).padStart(width, '0');
  return `${digits(selector, 4)}:${digits(offset, 8)}`.toUpperCase();
}
