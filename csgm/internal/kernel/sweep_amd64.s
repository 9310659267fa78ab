//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// UPDATE adds a·u to four entries of a column, and their products with g to dot.
#define UPDATE(entries, a, dot) \
	VMOVUPD     entries, Y15 \
	VFMADD231PD Y12, a, Y15  \
	VMOVUPD     Y15, entries \
	VFMADD231PD Y13, Y15, dot

// func sweepBlock(block, previous *float64, stride, rows int, a, weights, u, grad, w, mapped *float64)
//
// Y0-Y3 hold a, Y4-Y7 the weights, Y8-Y11 the dot products, Y12-Y14 u, g and w.
TEXT ·sweepBlock(SB), NOSPLIT, $0-80
	MOVQ block+0(FP), DI
	MOVQ previous+8(FP), SI
	MOVQ stride+16(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	MOVQ rows+24(FP), CX

	MOVQ         a+32(FP), AX
	VBROADCASTSD 0(AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2
	VBROADCASTSD 24(AX), Y3
	MOVQ         weights+40(FP), AX
	VBROADCASTSD 0(AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	VBROADCASTSD 24(AX), Y7
	VXORPD       Y8, Y8, Y8
	VXORPD       Y9, Y9, Y9
	VXORPD       Y10, Y10, Y10
	VXORPD       Y11, Y11, Y11

	MOVQ u+48(FP), R10
	MOVQ grad+56(FP), R11
	MOVQ w+64(FP), R12
	XORQ AX, AX

loop:
	VMOVUPD     (R12)(AX*8), Y14
	VFMADD231PD (SI), Y4, Y14
	VFMADD231PD (SI)(R8*1), Y5, Y14
	VFMADD231PD (SI)(R8*2), Y6, Y14
	VFMADD231PD (SI)(R9*1), Y7, Y14
	VMOVUPD     (R10)(AX*8), Y12
	VMOVUPD     (R11)(AX*8), Y13
	UPDATE((DI), Y0, Y8)
	UPDATE((DI)(R8*1), Y1, Y9)
	UPDATE((DI)(R8*2), Y2, Y10)
	UPDATE((DI)(R9*1), Y3, Y11)
	VMOVUPD     Y14, (R12)(AX*8)
	ADDQ        $32, DI
	ADDQ        $32, SI
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop

	// Gather the four horizontal sums in one register.
	VHADDPD    Y9, Y8, Y8
	VHADDPD    Y11, Y10, Y10
	VPERM2F128 $0x20, Y10, Y8, Y0
	VPERM2F128 $0x31, Y10, Y8, Y1
	VADDPD     Y1, Y0, Y0
	MOVQ       mapped+72(FP), AX
	VMOVUPD    Y0, (AX)
	VZEROUPPER
	RET
