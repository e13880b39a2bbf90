import { basename } from '../../host/paths';
import type { Diagnostic } from '../diagnostic';
import { addDwarfLines } from '../dwarf/lines';
import { HEADER_SIZE, PROGRAM_HEADER_SIZE } from '../elf/format';
import { descriptiveHeaders, writeExecutable } from '../elf/write-executable';
import type { Executable, LineSpan, ObjectFile, PlacedSection, Segment } from '../model';
import { Addresses } from './addresses';
import { addressIn, type Chunk } from './inputs';
import { layOutKernel, layOutProgram, type Landmarks } from './layout';
import { missingEntry } from './messages';
import type { LinkOptions, LinkResult } from './options';
import { gatherSections, type OutputSection } from './output-sections';
import { Relocator } from './relocate';
import { planSegments, withHeaders, type SegmentPlan } from './segments';
import { SymbolTable } from './symbols';

const MEBIBYTE = 1024 * 1024;
const LARGEST_FILE = 256 * MEBIBYTE;
/** About what an ELF header can count. */
const MOST_OUTPUT_SECTIONS = 65_000;
const NOP = 0x90;
const OPERAND_SIZE_PREFIX = 0x66;

/** Links objects into a static executable. They are left unchanged, so they can be linked again. */
export function link(objects: readonly ObjectFile[], options: LinkOptions): LinkResult {
  const diagnostics: Diagnostic[] = [];
  const symbols = new SymbolTable(objects, options, diagnostics);
  const addresses = new Addresses(symbols, options);
  const chunks = symbols.inputs.flatMap((input) => input.chunks.filter((chunk) => chunk !== undefined));
  const outputs = gatherSections([...chunks, ...addresses.madeChunks()], options.kernel?.firstSection);
  const stack = stackOf(objects);
  const { marks, plans } = options.kernel
    ? { marks: layOutKernel(outputs, options.kernel), plans: planSegments(outputs) }
    : planProgram(outputs, stack);
  const refusal = refusalOf(objects, outputs, marks, plans);
  if (refusal) return { diagnostics: [...diagnostics, refusal] };

  addresses.provide(outputs, marks);
  const relocator = new Relocator(symbols, addresses, diagnostics);
  relocator.fillTables();
  const sections = new Map(
    outputs.filter(({ size }) => size > 0).map((output) => [output, fill(output, relocator)]),
  );
  if (diagnostics.length > 0) return { diagnostics };

  const entryName = options.entry ?? '_start';
  const start = symbols.find(entryName);
  const text = outputs.find(({ name }) => name === '.text');
  if (!start) diagnostics.push(missingEntry(entryName, text?.address, symbols.inputs));
  const loadOffset = options.kernel ? (options.kernel.loadAddress ?? marks.start) - marks.start : 0;
  const executable: Executable = {
    path: options.path,
    entry: (start ? addresses.valueOf(start.input, start.symbol) : text?.address) ?? 0,
    segments: plans.map((plan) => segmentOf(plan, sections, loadOffset)),
    sections: [...sections.values()],
    symbols: addresses.linkedSymbols(outputs),
    lines: linesOf(chunks),
    stack,
    relro: marks.relro,
  };
  const lineTables = outputs.find(({ name }) => name === '.debug_line')?.members ?? [];
  const objectAt = (at: number): string | undefined =>
    lineTables.findLast(({ offset }) => offset <= at)?.chunk.input?.object.path;
  diagnostics.push(...addDwarfLines(executable, objectAt));
  if (!options.kernel) {
    const file = writeExecutable(executable);
    const [withFileHeaders] = executable.segments;
    withFileHeaders.bytes = file.subarray(0, withFileHeaders.bytes.length);
    executable.file = file;
  }
  return { executable, diagnostics };
}

/** The headers precede the sections, yet their size depends on the segments, so it is found by trial. */
function planProgram(
  outputs: OutputSection[],
  stack: Executable['stack'],
): { marks: Landmarks; plans: SegmentPlan[] } {
  for (let headersSize = HEADER_SIZE; ;) {
    const marks = layOutProgram(outputs, headersSize);
    const plans = withHeaders(planSegments(outputs), headersSize);
    const sections = outputs.filter(({ size }) => size > 0);
    const count = plans.length + descriptiveHeaders({ sections, stack, relro: marks.relro }).length;
    const needed = HEADER_SIZE + count * PROGRAM_HEADER_SIZE;
    if (needed <= headersSize) return { marks, plans };
    headersSize = needed;
  }
}

function stackOf(objects: readonly ObjectFile[]): Executable['stack'] {
  const notes = objects
    .filter(({ sections }) => sections.length > 0)
    .map(({ sections }) => sections.find(({ name }) => name === '.note.GNU-stack'));
  if (notes.every((note) => note === undefined)) return undefined;
  return notes.every((note) => note && !note.executable) ? 'not-executable' : 'executable';
}

function refusalOf(
  objects: readonly ObjectFile[],
  outputs: OutputSection[],
  marks: Landmarks,
  plans: SegmentPlan[],
): Diagnostic | undefined {
  const error = (code: string, message: string, object = objects.at(0)): Diagnostic => ({
    severity: 'error',
    code,
    message,
    origin: object && { file: object.path, line: 0 },
  });
  const threaded = objects.find(({ sections }) =>
    sections.some(({ threadLocal, size }) => threadLocal && size > 0),
  );
  if (threaded)
    return error(
      'thread-local',
      `${basename(threaded.path)} has thread-local data, which CSD does not support`,
      threaded,
    );
  if (plans.length === 0) return error('empty-program', 'there is no code or data to link');
  if (outputs.length > MOST_OUTPUT_SECTIONS)
    return error(
      'program-too-large',
      `there are more than ${MOST_OUTPUT_SECTIONS} differently named sections`,
    );
  if (marks.end >= 2 ** 32)
    return error('program-too-large', 'the code and data do not fit in 4 GiB of addresses');
  const fileSize =
    plans.reduce((sum, plan) => sum + plan.fileSize, 0) +
    outputs.reduce((sum, output) => sum + (!output.allocated && output.hasContents ? output.size : 0), 0);
  if (fileSize > LARGEST_FILE)
    return error('program-too-large', `the executable would be larger than ${LARGEST_FILE / MEBIBYTE} MiB`);
  return undefined;
}

function fill(output: OutputSection, relocator: Relocator): PlacedSection {
  const { name, address, size, alignment, allocated, writable, executable, elfType } = output;
  const bytes = output.hasContents ? new Uint8Array(size) : undefined;
  let end = 0;
  for (const { chunk, offset } of output.members) {
    if (!bytes) break;
    if (executable) padWithNops(bytes.subarray(end, offset));
    end = offset + chunk.size;
    if (chunk.bytes) bytes.set(chunk.bytes, offset);
    relocator.relocate(chunk, bytes.subarray(offset, end));
  }
  return { name, address, size, bytes, alignment, allocated, writable, executable, elfType };
}

/** Code may run off the end of one object into the next; ld fills the gap with two-byte `nop`s. */
function padWithNops(gap: Uint8Array): void {
  gap.fill(NOP);
  for (let at = 0; at + 1 < gap.length; at += 2) gap[at] = OPERAND_SIZE_PREFIX;
}

function segmentOf(
  plan: SegmentPlan,
  placed: Map<OutputSection, PlacedSection>,
  loadOffset: number,
): Segment {
  const { fileSize, sections, ...segment } = plan;
  const bytes = new Uint8Array(fileSize);
  for (const section of sections) {
    const contents = placed.get(section)?.bytes;
    if (contents) bytes.set(contents, section.address - plan.address);
  }
  return { ...segment, physicalAddress: plan.address + loadOffset, bytes };
}

function linesOf(chunks: readonly Chunk[]): LineSpan[] {
  return chunks
    .filter(({ section }) => section.allocated)
    .flatMap((chunk) =>
      chunk.section.lines.map((span) => ({ ...span, start: addressIn(chunk, span.start) ?? 0 })),
    )
    .sort((a, b) => a.start - b.start);
}
