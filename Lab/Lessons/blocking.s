; Transposes a into b, a tile at a time.
        .equ    tile, 16
_start: li      r2, 0       ; tile's row
rows:   li      r3, 0       ; tile's column
tiles:  mov     r4, r2      ; i
row:    mov     r5, r3      ; j
word:   mov     r6, r4
        sli     r6, 4
        add     r6, r5
        sli     r6, 2
        la      r7, a
        add     r6, r7
        ldw     r8, r6      ; a[i][j]
        mov     r6, r5
        sli     r6, 4
        add     r6, r4
        sli     r6, 2
        la      r7, b
        add     r6, r7
        stw     r8, r6      ; b[j][i]
        addi    r5, 1
        mov     r6, r5
        sub     r6, r3
        cmpi_lt r6, tile
        jmpi_ct word
        addi    r4, 1
        mov     r6, r4
        sub     r6, r2
        cmpi_lt r6, tile
        jmpi_ct row
        addi    r3, tile
        cmpi_lt r3, 16
        jmpi_ct tiles
        addi    r2, tile
        cmpi_lt r2, 16
        jmpi_ct rows

; Exits with the sum of b's last row.
        la      r2, b + 960
        li      r4, 16
sum:    ldw     r5, r2
        add     r1, r5
        addi    r2, 4
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf sum
        halt

        .data
        .set    n, 0
a:      .rept   256         ; 0 to 255
        .long   n
        .set    n, n + 1
        .endr
b:      .space  1024
