; The date: time and gettimeofday. It comes from the host, or else from the PC's real-time clock.

RTC_SECOND      equ 0
RTC_MINUTE      equ 2
RTC_HOUR        equ 4
RTC_DAY         equ 7
RTC_MONTH       equ 8
RTC_YEAR        equ 9
DAYS_BEFORE_2000 equ 10957

section .text

; time(seconds)
SYS_time:
    call    ReadClock
    mov     eax, [esp + 4]              ; seconds
    test    eax, eax
    jz      .answer
    mov     edx, g_now
    mov     ecx, 4
    call    WriteUser
    test    eax, eax
    js      .done
.answer:
    mov     eax, [g_now]
.done:
    ret

; gettimeofday(time, zone)
SYS_gettimeofday:
    call    ReadClock
    mov     eax, [esp + 4]              ; time
    test    eax, eax
    jz      .zone
    mov     edx, g_now
    mov     ecx, 8
    call    WriteUser
    test    eax, eax
    js      .done
.zone:
    mov     eax, [esp + 8]              ; zone
    test    eax, eax
    jz      .done
    mov     edx, g_timeZone
    mov     ecx, 8
    call    WriteUser
.done:
    ret

; Brings g_now up to date.
ReadClock:
    mov     eax, HOST_CLOCK
    xor     ecx, ecx
    call    AskHost
    test    eax, eax
    js      .noHost
    mov     eax, g_now
    mov     edx, g_hostBuffer
    mov     ecx, 8
    jmp     CopyBytes
.noHost:
    call    ReadRealTimeClock           ; it may tick between two fields, so read until two agree
    cmp     eax, [g_now]
    mov     [g_now], eax
    jne     .noHost
    ret

; Gives the seconds since 1970, taking the year to be from 2000 to 2099.
ReadRealTimeClock:
    push    ebx
    push    esi
    mov     al, RTC_YEAR
    call    ReadClockField
    mov     esi, eax
    imul    ebx, eax, 365
    add     eax, 3
    shr     eax, 2                      ; the leap days of earlier years
    lea     ebx, [ebx + eax + DAYS_BEFORE_2000]

    mov     al, RTC_MONTH
    call    ReadClockField
    movzx   edx, word [ga_daysBeforeMonth + (eax - 1) * 2]
    add     ebx, edx
    test    esi, 3
    jnz     .day
    cmp     eax, 2
    jbe     .day
    inc     ebx                         ; this year's leap day
.day:
    mov     al, RTC_DAY
    call    ReadClockField
    lea     ebx, [ebx + eax - 1]

    imul    ebx, 24
    mov     al, RTC_HOUR
    call    ReadClockField
    add     ebx, eax
    imul    ebx, 60
    mov     al, RTC_MINUTE
    call    ReadClockField
    add     ebx, eax
    imul    ebx, 60
    mov     al, RTC_SECOND
    call    ReadClockField
    add     eax, ebx
    pop     esi
    pop     ebx
    ret

; The clock keeps a decimal digit in each half of a byte. Gives the plain number.
; AL = an RTC_ field
ReadClockField:
    out     CMOS_INDEX, al
    in      al, CMOS_DATA
    movzx   edx, al
    shr     edx, 4
    imul    edx, 10
    and     eax, 0Fh
    add     eax, edx
    ret

section .rodata

ga_daysBeforeMonth: dw 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334
g_timeZone:         dd 0, 0             ; UTC

section .bss

g_now:  resd 2                          ; seconds and microseconds
