import type { SourceOrigin } from './model';

/** A line, then the line that called its macro, and so on outwards. */
export function originsOutwards(origin: SourceOrigin | undefined): SourceOrigin[] {
  const chain: SourceOrigin[] = [];
  for (let each = origin; each; each = each.expansion?.calledFrom) chain.push(each);
  return chain;
}

/** The line outside every macro that led to this one. */
export function outermostOrigin(origin: SourceOrigin): SourceOrigin {
  return origin.expansion ? outermostOrigin(origin.expansion.calledFrom) : origin;
}
