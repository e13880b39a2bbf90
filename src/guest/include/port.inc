; The I/O ports of the PC's devices.

%ifndef PORT_INC
%define PORT_INC

; The two 8259 interrupt controllers
%define PIC1_COMMAND        0x20
%define PIC1_DATA           0x21
%define PIC2_COMMAND        0xA0
%define PIC2_DATA           0xA1

; The 8254 timer
%define PIT_CHANNEL0        0x40
%define PIT_COMMAND         0x43

; The real-time clock
%define CMOS_INDEX          0x70
%define CMOS_DATA           0x71

; The first serial port
%define COM1_DATA           0x3F8
%define COM1_INTERRUPTS     0x3F9
%define COM1_LINE_CONTROL   0x3FB
%define COM1_MODEM_CONTROL  0x3FC
%define COM1_LINE_STATUS    0x3FD

; Two ways to switch off: QEMU's isa-debug-exit, which takes a status, and its ACPI control port
%define EXIT_PORT           0xF4
%define ACPI_CONTROL        0x604

; CSD Debugger's host device: the console, files and the date
%define HOST_PORT           0xC50

%endif
