import { MarkupKind, type MarkupContent } from 'vscode-languageserver';

/** A part of a hover or of an item's documentation. Any of its strings may be the user's, and stays text. */
export type Block = string | { code: string } | { table: string[][] } | undefined;

const MOST_CODE_LINES = 40;
const LONGEST_CODE_LINE = 200;

/** @param formats Those that the client can show, its favourite first. */
export function render(blocks: readonly Block[], formats: readonly MarkupKind[] | undefined): MarkupContent {
  const kind = formats?.[0] === MarkupKind.Markdown ? MarkupKind.Markdown : MarkupKind.PlainText;
  const parts = blocks.flatMap((block) =>
    block ? (kind === MarkupKind.Markdown ? markdown : plain)(block) : [],
  );
  return { kind, value: parts.join('\n\n') };
}

function plain(block: NonNullable<Block>): string {
  if (typeof block === 'string') return block;
  return 'code' in block ? shortened(block.code) : block.table.map((row) => row.join('  ')).join('\n');
}

function markdown(block: NonNullable<Block>): string {
  if (typeof block === 'string') return escape(block).replace(/^ +/gm, '').replaceAll('\n', '  \n');
  if ('table' in block) {
    // VS Code leaves no room between a hover's columns.
    const [head, ...rows] = block.table.map((row) => row.map((cell) => `${escape(cell)}&emsp;`));
    return [head, head.map(() => ':--'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
  }
  const code = shortened(block.code);
  let fence = '```';
  while (code.includes(fence)) fence += '`';
  return `${fence}nasm\n${code}\n${fence}`;
}

function escape(text: string): string {
  return text.replace(
    /[\\`*[\]<>|~&$]|(?<![a-z\d])_|_(?![a-z\d])|^ *[-+#=]|(?<=^ *\d+)[.)]|:(?=\/\/)/gim,
    (mark) => mark.replace(/.$/, '\\$&'),
  );
}

function shortened(code: string): string {
  const lines = code.split('\n');
  const shown = lines
    .slice(0, MOST_CODE_LINES)
    .map((line) => (line.length > LONGEST_CODE_LINE ? `${line.slice(0, LONGEST_CODE_LINE)}…` : line));
  const left = lines.length - shown.length;
  return [...shown, ...(left > 0 ? [`; and ${left} more line${left === 1 ? '' : 's'}`] : [])].join('\n');
}

export function describeNumber(value: bigint): string {
  const hex = BigInt.asUintN(value < 0 && value >= -(2n ** 31n) ? 32 : 64, value)
    .toString(16)
    .toUpperCase();
  const character =
    value >= 0x20 && value < 0x7f && value !== 0x27n ? ` = '${String.fromCharCode(Number(value))}'` : '';
  return `${value} = 0x${hex}${character}`;
}
