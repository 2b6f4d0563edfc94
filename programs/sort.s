; Heap-sorts 8192 random words (32 KiB), 32 times over, and checks each result.
; The top of the heap stays in a small cache and its bottom does not, so cache size and policy both show.

        .equ COUNT, 8192
        .equ ROUNDS, 32

        .section .rodata
passed: .asciz  "sort: 32 rounds of 8192 words, all in order\n"
failed: .asciz  "sort: WRONG RESULT\n"

; Element 0 is unused, so that the children of the element at byte offset k are at 2k and 2k + 4.
        .bss
        .balign 4
array:  .skip   4 * (COUNT + 1)

; All through the program: r9 is the array, r10 the random generator, r11 a checksum, r12 the rounds left.
        .text
        .global main
        .type main, @function
main:   push    r14
        la      r9, array
        li      r10, 0x2545F491
        li      r12, ROUNDS
1:      call    fill
        call    heapsort
        call    check
        jmpi_cf 2f
        addi    r12, -1
        cmpi_gt r12, 0
        jmpi_ct 1b
        la      r1, passed
        li      r0, 0                   ; the exit code
        jmpi    3f
2:      la      r1, failed
        li      r0, 1
3:      call    put_string
        pop     r14
        rts

; r10 = r10 XOR (r10 shifted). One instruction shifts by at most 15, so longer shifts take two.
        .macro mix shift, count
        mov     r3, r10
        .if \count > 15
        \shift  r3, 15
        \shift  r3, \count - 15
        .else
        \shift  r3, \count
        .endif
        eor     r10, r3
        .endm

; Fills the array from a xorshift generator, and leaves the sum of the elements in r11.
        .type fill, @function
fill:   li      r11, 0
        mov     r1, r9
        la      r2, array + 4 * COUNT
1:      mix     sli, 13
        mix     sri, 17
        mix     sli, 5
        addi    r1, 4
        stw     r10, r1
        add     r11, r10
        cmpu_lt r1, r2
        jmpi_ct 1b
        rts

; Sorts the array as unsigned numbers. r2 is the offset of the heap's last element.
        .type heapsort, @function
heapsort:
        push    r14
        li      r2, 4 * COUNT
        li      r8, 4 * (COUNT / 2)     ; first make a heap, from the last parent back to the root
1:      mov     r1, r8
        mov     r4, r9
        add     r4, r1
        ldw     r3, r4
        call    sift_down
        addi    r8, -4
        cmpi_gt r8, 0
        jmpi_ct 1b
2:      mov     r4, r9                  ; then move the root, the largest, behind the heap, again and again
        addi    r4, 4
        ldw     r5, r4
        mov     r6, r9
        add     r6, r2
        ldw     r3, r6
        stw     r5, r6
        addi    r2, -4
        li      r1, 4
        call    sift_down
        cmpi_gt r2, 4
        jmpi_ct 2b
        pop     r14
        rts

; Puts the value r3 into the hole at offset r1 (address r4), or further down while a child is larger.
        .type sift_down, @function
sift_down:
        add     r1, r1                  ; the left child
        cmp_gt  r1, r2
        jmpi_ct 2f
        mov     r5, r9
        add     r5, r1
        ldw     r6, r5
        cmp_lt  r1, r2                  ; is there a right child?
        jmpi_cf 1f
        mov     r7, r5
        addi    r7, 4
        ldw     r7, r7
        cmpu_gt r7, r6
        mov_ct  r6, r7                  ; conditional instructions save a jump and its two bubbles
        addi_ct r1, 4
        addi_ct r5, 4
1:      cmpu_gt r6, r3
        jmpi_cf 2f
        stw     r6, r4
        mov     r4, r5
        jmpi    sift_down
2:      stw     r3, r4
        rts

; Sets COND if the array rises and still has the sum in r11. The generator never gives 0, nor a value twice.
        .type check, @function
check:  mov     r1, r9
        la      r2, array + 4 * COUNT
        li      r3, 0
1:      addi    r1, 4
        ldw     r4, r1
        cmpu_gt r4, r3
        jmp_cf  r14                     ; a conditional return
        sub     r11, r4
        mov     r3, r4
        cmpu_lt r1, r2
        jmpi_ct 1b
        cmpi_eq r11, 0
        rts

        .include "console.inc"
