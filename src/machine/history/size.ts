const WORD = 8;
const OBJECT_HEADER = 32;
const TYPED_ARRAY_HEADER = 200;
/** Saved state is shallow; what lies deeper is shared with the live machine, such as a list of callers. */
const DEPTH = 6;

/** About how many bytes of the host's heap a piece of plain data takes. */
export function estimateSize(value: unknown, depth = DEPTH): number {
  if (typeof value === 'string') return OBJECT_HEADER + value.length;
  if (typeof value !== 'object' || value === null || depth === 0) return WORD;
  if (ArrayBuffer.isView(value)) return TYPED_ARRAY_HEADER + value.byteLength;
  const parts = value instanceof Map || value instanceof Set ? value : Object.values(value);
  let size = OBJECT_HEADER;
  for (const part of parts) size += estimateSize(part, depth - 1);
  return size;
}
