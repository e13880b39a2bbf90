/** The index of the last item whose key is `value` or less, in a list sorted by key; or -1. */
export function lastIndexAtOrBelow<T>(items: readonly T[], value: number, key: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function lastAtOrBelow<T>(
  items: readonly T[],
  value: number,
  key: (item: T) => number,
): T | undefined {
  return items[lastIndexAtOrBelow(items, value, key)];
}
