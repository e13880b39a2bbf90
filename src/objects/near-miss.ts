import { distance } from 'fastest-levenshtein';

const LONGEST_NAME = 200;

/** The candidate that `name` was most likely meant to be, if any is close. Case and leading `_` count least. */
export function nearMiss(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const fold = (text: string): string => text.toLowerCase().replace(/^_+/, '');
  const wanted = fold(name);
  const letters = (text: string): string => [...text].sort().join('');
  let best: string | undefined;
  let bestDistance = Math.min(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    if (candidate === name || Math.abs(folded.length - wanted.length) >= bestDistance) continue;
    let edits = distance(wanted, folded);
    // Two swapped letters are one slip, though two edits.
    if (edits === 2 && letters(folded) === letters(wanted)) edits = 1;
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}
