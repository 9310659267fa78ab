//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// UPDATE adds a·u to four entries of a column, and their products with g to dot.
#define UPDATE(entries, a, dot) \
	VMOVUPD     entries, Y15 \
	VFMADD231PD Y12, a, Y15  \
	VMOVUPD     Y15, entries \
	VFMADD231PD Y13, Y15, dot

// func sweepBlock(block, ahead *float64, stride, rows int, a, u, grad, w, mapped *float64)
TEXT ·sweepBlock(SB), NOSPLIT, $0-72
	MOVQ block+0(FP), DI
	MOVQ DI, SI
	MOVQ ahead+8(FP), BX
	MOVQ stride+16(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	MOVQ rows+24(FP), CX
	MOVQ u+40(FP), R10
	MOVQ grad+48(FP), R11
	MOVQ w+56(FP), R12

	// Y0-Y3 hold a, Y8-Y11 the dot products, Y12 u and Y13 g.
	MOVQ         a+32(FP), AX
	VBROADCASTSD 0(AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2
	VBROADCASTSD 24(AX), Y3
	VXORPD       Y8, Y8, Y8
	VXORPD       Y9, Y9, Y9
	VXORPD       Y10, Y10, Y10
	VXORPD       Y11, Y11, Y11
	XORQ         AX, AX

update:
	VMOVUPD    (R10)(AX*8), Y12
	VMOVUPD    (R11)(AX*8), Y13
	UPDATE((DI), Y0, Y8)
	UPDATE((DI)(R8*1), Y1, Y9)
	UPDATE((DI)(R8*2), Y2, Y10)
	UPDATE((DI)(R9*1), Y3, Y11)
	PREFETCHT1 (BX)
	ADDQ       $64, BX
	ADDQ       $32, DI
	ADDQ       $4, AX
	CMPQ       AX, CX
	JLT        update

	// Gather the four horizontal sums in one register, and spread each over Y4-Y7.
	VHADDPD    Y9, Y8, Y8
	VHADDPD    Y11, Y10, Y10
	VPERM2F128 $0x20, Y10, Y8, Y0
	VPERM2F128 $0x31, Y10, Y8, Y1
	VADDPD     Y1, Y0, Y0
	MOVQ       mapped+64(FP), AX
	VMOVUPD    Y0, (AX)
	VPERMPD    $0x00, Y0, Y4
	VPERMPD    $0x55, Y0, Y5
	VPERMPD    $0xaa, Y0, Y6
	VPERMPD    $0xff, Y0, Y7
	XORQ       AX, AX

gather:
	VMOVUPD     (R12)(AX*8), Y14
	VFMADD231PD (SI), Y4, Y14
	VFMADD231PD (SI)(R8*1), Y5, Y14
	VFMADD231PD (SI)(R8*2), Y6, Y14
	VFMADD231PD (SI)(R9*1), Y7, Y14
	VMOVUPD     Y14, (R12)(AX*8)
	PREFETCHT1  (BX)
	ADDQ        $64, BX
	ADDQ        $32, SI
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         gather
	VZEROUPPER
	RET
