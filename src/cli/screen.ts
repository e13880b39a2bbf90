import { glyphOf } from '../host/code-page';
import type { TextScreen } from '../machine/devices/vga';
import { printLines, styled } from './report';

/** Writes the screen's text to standard error, unless it is blank. */
export function printScreen({ columns, rows, cells }: TextScreen): void {
  const rowText = (row: number): string =>
    Array.from({ length: columns }, (_, column) => glyphOf(cells[2 * (row * columns + column)])).join('');
  const text = Array.from({ length: rows }, (_, row) => rowText(row).trimEnd()).join('\n');
  if (text.trim()) printLines([styled('faint', 'csd: the screen shows:'), text.trimEnd()]);
}
