/** What the devices answer, as far as that does not depend on time. Each probe leaves them as it found them. */
import type { Probe } from './probe';

/** Vectors 20h to 2Fh, with these lines let through. */
function pics(masterMask: number, slaveMask = 0xff, word4 = 1) {
  return `SEND 0x20, 0x11; SEND 0x21, 0x20, 4, ${word4}, ${masterMask}
    SEND 0xA0, 0x11; SEND 0xA1, 0x28, 2, 1, ${slaveMask}`;
}

const STOP_TIMER =
  'SEND 0x43, 0x3A; SEND 0x40, 1, 0; SEND 0x43, 0x30; SEND 0x40, 1, 0; mov ecx, 20000; .pause: in al, 0x80; loop .pause';
const ON = (vector: number) => `GATE IDT + 8 * ${vector}, CODE(0), .handler, INTERRUPT_GATE`;
const IN_SERVICE = (port: number) => `SEND ${port}, 0x0B; TAKE ${port}`;
const RAISE_SERIAL = 'SEND 0x3F9, 0, 2';
const RAISE_KEYBOARD = 'SEND 0x64, 0xD2; SEND 0x60, 0x5A; AWAIT 0x64, 1';
const REPLY = 'AWAIT 0x64, 1; TAKE 0x60';
const cmos = (index: number, mask = 0xff) => `SEND 0x70, ${index}; TAKE 0x71, ${mask}`;
const setCmos = (index: number, value: number) => `SEND 0x70, ${index}; SEND 0x71, ${value}`;

const PROBES: Record<string, string> = {
  'the timer is stopped': `${STOP_TIMER}; ${pics(0xff)}`,
  'PIC: initialization clears the mask': 'SEND 0x20, 0x11; SEND 0x21, 0x20, 4, 1; TAKE 0x21; SEND 0x21, 0xFF',
  'PIC: a masked request waits': `${pics(0xff)}; ${RAISE_SERIAL}; sti; nop; cli; SEND 0x20, 0x0A; TAKE 0x20, 0xFE; SEND 0x3F9, 0`,
  'PIC: sti lets one instruction pass': `${pics(0xef)}; ${RAISE_SERIAL}; sti; inc ebx; inc ebx`,
  'PIC: end of interrupt': `${IN_SERVICE(0x20)}; SEND 0x20, 0x20; TAKE 0x20; SEND 0x3F9, 0`,
  'PIC: automatic end of interrupt': `${pics(0xef, 0xff, 3)}; ${ON(0x24)}; ${RAISE_SERIAL}; sti; hlt
    .handler: ${IN_SERVICE(0x20)}; SEND 0x3F9, 0`,
  'PIC: polling, by priority': `${pics(0xed)}; ${RAISE_SERIAL}; ${RAISE_KEYBOARD}; SEND 0x20, 0x0C; TAKE 0x20
    SEND 0x20, 0x0C; TAKE 0x20, 0x80; SEND 0x20, 0x61, 0x0C; TAKE 0x20; TAKE 0x60; SEND 0x3F9, 0`,
  'PIC: rotated priority': `${pics(0xed)}; ${RAISE_SERIAL}; ${RAISE_KEYBOARD}; SEND 0x20, 0xC2, 0x0C; TAKE 0x20
    SEND 0x20, 0xA0, 0x0C; TAKE 0x20; TAKE 0x60; SEND 0x3F9, 0`,
  'PIC: special mask mode': `${pics(0xed)}; ${RAISE_SERIAL}; ${RAISE_KEYBOARD}; SEND 0x20, 0x0C; TAKE 0x20
    SEND 0x21, 0xEF; SEND 0x20, 0x68, 0x0C; TAKE 0x20; ${IN_SERVICE(0x20)}; TAKE 0x60; SEND 0x3F9, 0`,

  'PIT: an interrupt ends hlt': `${pics(0xfe)}; SEND 0x43, 0x34; SEND 0x40, 0, 0x80; sti; hlt; inc ebx`,
  'PIT: read-back of the status': `${STOP_TIMER}; SEND 0x43, 0xB6; SEND 0x42, 0, 0; SEND 0x43, 0xE8; TAKE 0x42, 0x3F
    SEND 0x43, 0x98; SEND 0x42, 9; SEND 0x43, 0xE8; TAKE 0x42, 0x3F`,
  'PIT: channel 2 counts down to its output': `SEND 0x61, 1; SEND 0x43, 0xB0; SEND 0x42, 0, 2; AWAIT 0x61, 0x20
    TAKE 0x61, 0x23; SEND 0x61, 0`,

  'RTC: the periodic interrupt, through both PICs': `${pics(0xfb, 0xfe)}; ${ON(0x28)}; ${cmos(12, 0)}; ${setCmos(11, 0x42)}
    sti; hlt; .handler: ${IN_SERVICE(0x20)}; ${IN_SERVICE(0xa0)}; ${cmos(12, 0xc0)}; ${setCmos(11, 2)}; ${pics(0xff)}`,
  'RTC: registers and memory': `${cmos(10, 0x7f)}; ${cmos(11)}; ${cmos(13)}; ${setCmos(0x7e, 0x5a)}; ${cmos(0x7e)}
    ${[0x15, 0x16, 0x17, 0x18, 0x30, 0x31, 0x34, 0x35].map((index) => cmos(index)).join(';')}`,
  'RTC: setting the date': `${setCmos(11, 0x82)}; ${[0x10, 0x59, 0x23, 0x29, 0x02, 0x04]
    .map((value, index) => setCmos([0, 2, 4, 7, 8, 9][index], value))
    .join(';')}; ${setCmos(11, 2)}`,
  'RTC: reading it back': [2, 4, 7, 8, 9].map((index) => cmos(index)).join(';'),

  'UART: registers': `SEND 0x3FB, 0x83; SEND 0x3F8, 1; SEND 0x3F9, 0; TAKE 0x3F8; TAKE 0x3F9; SEND 0x3FB, 3; TAKE 0x3FB
    SEND 0x3FF, 0xA5; TAKE 0x3FF; TAKE 0x3FA; TAKE 0x3FD; TAKE 0x3FE; SEND 0x3FA, 7; TAKE 0x3FA; SEND 0x3FA, 0`,
  'UART: reading the cause clears it': `${RAISE_SERIAL}; TAKE 0x3FA; TAKE 0x3FA; SEND 0x3F9, 0`,
  'UART: loopback': `SEND 0x3FC, 0x1E; TAKE 0x3FE, 0xF0; SEND 0x3F9, 1; SEND 0x3F8, 0xAE; AWAIT 0x3FD, 1; TAKE 0x3FA
    TAKE 0x3F8; TAKE 0x3FD; TAKE 0x3FA; SEND 0x3F9, 0; SEND 0x3FC, 0x0B`,
  'UART: the FIFO keeps order': `SEND 0x3FA, 7; SEND 0x3FC, 0x10; SEND 0x3F8, 1, 2, 3; TAKE 0x3F8; TAKE 0x3F8; TAKE 0x3FD
    TAKE 0x3F8; TAKE 0x3FD; SEND 0x3FC, 0x0B; SEND 0x3FA, 0`,

  'keyboard: the controller': `SEND 0x64, 0x20; ${REPLY}; SEND 0x64, 0xAA; ${REPLY}; SEND 0x64, 0xAB; ${REPLY}
    SEND 0x64, 0xAD, 0x20; ${REPLY}; SEND 0x64, 0xAE; TAKE 0x64`,
  'keyboard: identity and echo': `SEND 0x60, 0xF2; ${REPLY}; ${REPLY}; ${REPLY}; SEND 0x60, 0xEE; ${REPLY}`,
  'keyboard: reset and lights': `SEND 0x60, 0xFF; ${REPLY}; ${REPLY}; SEND 0x60, 0xED; ${REPLY}; SEND 0x60, 7; ${REPLY}`,
  'keyboard: the scancode set': `SEND 0x60, 0xF0; ${REPLY}; SEND 0x60, 0; ${REPLY}; ${REPLY}; SEND 0x60, 0x01; ${REPLY}`,

  'VGA: the CRT controller': `TAKE 0x3CC; xor ebx, ebx; .next: mov dx, 0x3D4; mov eax, ebx; out dx, al; TAKE 0x3D5
    inc ebx; cmp ebx, 14; jb .next; mov dx, 0x3D4; mov ax, 0x120F; out dx, ax; TAKE 0x3D4; TAKE 0x3D5`,
  'VGA: the retrace comes': 'AWAIT 0x3DA, 8; xor eax, eax',
  'a port with no device reads as ones': 'mov dx, 0x1230; in eax, dx',
};

export const DEVICE_PROBES: Probe[] = Object.entries(PROBES).map(([name, code]) => ({ name, code }));
