/** The first access to a device that this PC lacks. */
export interface MissingDevice {
  /** Such as `the ATA disk controller`, or `a device` where the address is no standard one. */
  name: string;
  space: 'port' | 'memory';
  address: number;
  written: boolean;
  /** The linear address of the instruction. */
  instruction: number;
  /** A full sentence for the user. */
  message: string;
}

type Access = Pick<MissingDevice, 'space' | 'address' | 'written' | 'instruction'>;

/** Each device with the first and the last address of each of its ranges. Ports lie below all memory here. */
const KNOWN: [name: string, ...bounds: number[]][] = [
  ['the DMA controller', 0x00, 0x1f, 0x81, 0x8f, 0xc0, 0xdf],
  ['the debug console of Bochs', 0xe9, 0xe9, 0x8a00, 0x8a01],
  ['the ATA disk controller', 0x170, 0x177, 0x1f0, 0x1f7, 0x376, 0x376, 0x3f6, 0x3f6],
  ['the Bochs graphics adapter', 0x1ce, 0x1d0],
  ['the sound card', 0x220, 0x22f, 0x388, 0x38b],
  ['the parallel port', 0x278, 0x27a, 0x378, 0x37a],
  ['a serial port other than COM1', 0x2e8, 0x2ef, 0x2f8, 0x2ff, 0x3e8, 0x3ef],
  ["the VGA's graphics, font and palette registers", 0x3b0, 0x3df],
  ['the floppy disk controller', 0x3f0, 0x3f7],
  ['the PCI bus', 0xcf8, 0xcff],
  ['the I/O APIC', 0xfec00000, 0xfec00fff],
  ['the HPET', 0xfed00000, 0xfed00fff],
  ['the local APIC', 0xfee00000, 0xfee00fff],
];
/** A scan of all ports must not flood the user. */
const MOST_REPORTS = 24;

function nameAt(address: number): string | undefined {
  const holds = (bounds: number[]): boolean =>
    bounds.some((first, index) => index % 2 === 0 && address >= first && address <= bounds[index + 1]);
  return KNOWN.find(([, ...bounds]) => holds(bounds))?.[0];
}

/** Gives a function that passes on the first access to each device. Going back does not make it forget. */
export function reportingOnce(report: (device: MissingDevice) => void): (access: Access) => void {
  const addresses = new Set<number>();
  const devices = new Set<string>();
  return (access) => {
    const { space, address, written } = access;
    const block = space === 'port' ? address : address - (address % 0x1000);
    if (addresses.has(block)) return;
    addresses.add(block);
    const known = nameAt(address);
    const device = known ?? (space === 'port' ? `ports ${address >> 3}` : space);
    if (devices.has(device) || devices.size >= MOST_REPORTS) return;
    devices.add(device);
    const place = `${space === 'port' ? 'port' : 'physical address'} 0x${address.toString(16).toUpperCase()}`;
    const lack = known ? `This machine lacks ${known}` : 'This machine has nothing there';
    const message = `The guest ${written ? 'wrote to' : 'read'} ${place}. ${lack}: reads give all ones, and writes are lost.`;
    report({ ...access, name: known ?? 'a device', message });
  };
}
