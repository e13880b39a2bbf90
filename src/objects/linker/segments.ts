import { alignDown, alignUp, PAGE_SIZE } from '../bytes';
import { mappableOffset } from '../elf/write-executable';
import type { Segment } from '../model';
import type { OutputSection } from './output-sections';

/** A segment that has its place, but no bytes yet. */
export interface SegmentPlan extends Omit<Segment, 'bytes' | 'physicalAddress'> {
  fileSize: number;
  sections: OutputSection[];
}

/** Groups the loaded sections into segments by GNU ld's rules. */
export function planSegments(sections: readonly OutputSection[]): SegmentPlan[] {
  const plans: SegmentPlan[] = [];
  for (const section of sections) {
    if (!section.allocated || section.size === 0) continue;
    let plan = plans.at(-1);
    if (!plan || needsOwnSegment(plan, section)) plans.push((plan = emptyPlan(section.address)));
    plan.sections.push(section);
    plan.memorySize = section.address + section.size - plan.address;
    if (section.hasContents) plan.fileSize = plan.memorySize;
    plan.writable ||= section.writable;
    plan.executable ||= section.executable;
  }
  return plans;
}

function emptyPlan(address: number): SegmentPlan {
  return { address, memorySize: 0, fileSize: 0, writable: false, executable: false, sections: [] };
}

function needsOwnSegment(plan: SegmentPlan, section: OutputSection): boolean {
  const end = plan.address + plan.memorySize;
  if (alignDown(end - 1, PAGE_SIZE) === alignDown(section.address, PAGE_SIZE)) return false;
  return (
    alignUp(end, PAGE_SIZE) + PAGE_SIZE <= section.address ||
    (plan.fileSize < plan.memorySize && section.hasContents) ||
    plan.executable !== section.executable ||
    (section.writable && !plan.writable)
  );
}

/** Maps the file's headers below the first section, as ld does, and settles each segment's place in the file. */
export function withHeaders(plans: SegmentPlan[], headersSize: number): SegmentPlan[] {
  if (plans.length === 0) return plans;
  const [first, ...rest] = plans;
  const address = alignDown(first.address - headersSize, PAGE_SIZE);
  const gap = first.address - address;
  const all = first.sections[0].executable
    ? [{ ...emptyPlan(address), memorySize: headersSize, fileSize: headersSize }, ...plans]
    : [
        {
          ...first,
          address,
          memorySize: first.memorySize + gap,
          fileSize: first.fileSize > 0 ? first.fileSize + gap : headersSize,
        },
        ...rest,
      ];
  let end = 0;
  for (const plan of all) {
    plan.fileOffset = mappableOffset(plan.fileSize > 0 ? end : 0, plan.address);
    if (plan.fileSize > 0) end = plan.fileOffset + plan.fileSize;
  }
  return all;
}
