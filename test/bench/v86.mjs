// Boots a Multiboot image in v86, with COM1 on standard output: node v86.mjs IMAGE
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { V86 } from 'v86';

const MEMORY = 128 << 20;
/** v86 leaves `mem_upper` out of the Multiboot record, which it puts at 7C00h. */
const MEM_UPPER = 0x7c08;

const emulator = new V86({
  wasm_path: createRequire(import.meta.url).resolve('v86/build/v86.wasm'),
  multiboot: { buffer: Uint8Array.from(fs.readFileSync(process.argv[2])).buffer },
  memory_size: MEMORY,
});
emulator.add_listener('emulator-loaded', () => {
  emulator.write_memory(new Uint8Array(Uint32Array.of(MEMORY / 1024 - 1024).buffer), MEM_UPPER);
  emulator.run();
});
emulator.add_listener('serial0-output-byte', (byte) => fs.writeSync(1, Uint8Array.of(byte)));
