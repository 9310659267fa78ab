//go:build !noasm && !gccgo && !safe

#include "go_asm.h"
#include "textflag.h"

// TOTAL stores the sum of the four lanes of a register, given by both names.
#define TOTAL(wide, narrow, field) \
	VEXTRACTF128 $1, wide, X8           \
	VADDPD       X8, narrow, narrow     \
	VHADDPD      narrow, narrow, narrow \
	VMOVSD       narrow, field(DI)

// func measureVector(b, p, grad *float64, n int, s *Products)
TEXT ·measureVector(SB), NOSPLIT, $0-40
	MOVQ   b+0(FP), R8
	MOVQ   p+8(FP), R9
	MOVQ   grad+16(FP), R10
	MOVQ   n+24(FP), CX
	MOVQ   s+32(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	XORQ   AX, AX

loop:
	VMOVUPD     (R8)(AX*8), Y5      // b
	VMOVUPD     (R9)(AX*8), Y6      // p
	VMULPD      Y5, Y6, Y7          // bp
	VMULPD      (R10)(AX*8), Y5, Y8 // bg
	VMULPD      Y5, Y7, Y9          // b²p
	VFMADD231PD Y7, Y7, Y0
	VFMADD231PD Y7, Y8, Y1
	VFMADD231PD Y8, Y8, Y2
	VFMADD231PD Y6, Y6, Y3
	VFMADD231PD Y9, Y9, Y4
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop

	TOTAL(Y0, X0, Products_PP)
	TOTAL(Y1, X1, Products_PG)
	TOTAL(Y2, X2, Products_GG)
	TOTAL(Y3, X3, Products_Raw)
	TOTAL(Y4, X4, Products_Back)
	VZEROUPPER
	RET

// func advanceVector(y, x, b, p, grad *float64, n int, shrink, keep, t, lambda float64)
TEXT ·advanceVector(SB), NOSPLIT, $0-80
	MOVQ         y+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         b+16(FP), R8
	MOVQ         p+24(FP), R9
	MOVQ         grad+32(FP), R10
	MOVQ         n+40(FP), CX
	VBROADCASTSD shrink+48(FP), Y0
	VBROADCASTSD keep+56(FP), Y1
	VBROADCASTSD t+64(FP), Y2
	VBROADCASTSD lambda+72(FP), Y3
	XORQ         AX, AX

loop:
	VMOVUPD      (R8)(AX*8), Y4     // b
	VMOVUPD      (R9)(AX*8), Y5     // p
	VMOVUPD      (R10)(AX*8), Y6    // g
	VSUBPD       Y5, Y6, Y7
	VMULPD       Y4, Y7, Y7         // b(g − p)
	VMULPD       Y0, Y7, Y8
	VMULPD       Y7, Y8, Y8
	VFNMADD231PD Y8, Y4, Y4         // The new b.
	VMULPD       Y1, Y5, Y5
	VFMADD231PD  Y2, Y6, Y5         // The new p.
	VMULPD       Y4, Y5, Y7
	VMULPD       Y4, Y7, Y7
	VFNMADD213PD (SI)(AX*8), Y3, Y7 // y
	VMOVUPD      Y4, (R8)(AX*8)
	VMOVUPD      Y5, (R9)(AX*8)
	VMOVUPD      Y7, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET
