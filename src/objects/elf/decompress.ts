import { unzlibSync } from 'fflate';
import { viewOf } from '../bytes';

const HEADER_SIZE = 12;
const ELFCOMPRESS_ZLIB = 1;
const LARGEST_SECTION = 128 * 1024 * 1024;

/** The contents of an `SHF_COMPRESSED` section, or undefined if it is damaged or not zlib. */
export function decompress(bytes: Uint8Array): Uint8Array | undefined {
  if (bytes.length < HEADER_SIZE) return undefined;
  const size = viewOf(bytes).getUint32(4, true);
  if (viewOf(bytes).getUint32(0, true) !== ELFCOMPRESS_ZLIB || size > LARGEST_SECTION) return undefined;
  try {
    const contents = unzlibSync(bytes.subarray(HEADER_SIZE), { out: new Uint8Array(size) });
    return contents.length === size ? contents : undefined;
  } catch {
    return undefined;
  }
}
