; What the harness and the probes share. Addresses are both linear and physical, but for TEST_PAGE.

HARNESS         equ 0x013F0000
CASES           equ 0x01400000          ; readable from ring 3

; The arena is put back after each case, and what had changed in it is printed.
ARENA           equ HARNESS + 0x2000
DATA            equ ARENA               ; nearly every other linear page is this one again
OTHER_DATA      equ ARENA + 0x1000
GDT             equ ARENA + 0x2000
LDT             equ GDT + 0x100
TSS             equ GDT + 0x200
IDT             equ GDT + 0x400
DIRECTORY       equ ARENA + 0x3000
TEST_TABLE      equ ARENA + 0x4000
ARENA_SIZE      equ 0x5000

PRISTINE        equ ARENA + ARENA_SIZE
ALIAS_TABLE     equ PRISTINE + ARENA_SIZE
KERNEL_STACK    equ ALIAS_TABLE + 0x2000

; The first four pages of TEST_PAGE are DATA, and have never been accessed.
TEST_PAGE       equ 0x30000000
TEST_ENTRY      equ DIRECTORY + 4 * (TEST_PAGE >> 22)

%define CODE(ring)  (0x08 + 0x11 * (ring))
%define STACK(ring) (0x10 + 0x11 * (ring))
%define STACK_TOP(ring) (0x400 * (ring))
USER_DATA       equ STACK(3)
TASK            equ 0x48
LOCAL_TABLE     equ 0x50
CODE_16         equ 0x58 | 3            ; its base is the code of the case
STACK_16        equ 0x60 | 3
SHIFTED_DATA    equ 0x68 | 3
FIRST           equ 0x70                ; free for probes
SECOND          equ 0x78
GDT_SIZE        equ 0x80

DONE            equ 0x30                ; the vector that ends a case
SPARE           equ 0x31                ; free for probes
VECTORS         equ 0x32
IO_BITMAP       equ TSS + 0x68          ; for ports 0 to FFh, all refused
TSS_SIZE        equ 0x68 + 0x21

; base, limit field, access byte, flags nibble
%define DESCRIPTOR_LOW(b, l)        ((((b) & 0xFFFF) << 16) | ((l) & 0xFFFF))
%define DESCRIPTOR_HIGH(b, l, a, f) (((b) & 0xFF000000) | (f) << 20 | ((l) & 0xF0000) | (a) << 8 | ((b) >> 16 & 0xFF))
