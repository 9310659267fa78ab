//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// NEXT closes a loop over AX up to CX.
#define NEXT \
	ADDQ $4, AX \
	CMPQ AX, CX \
	JLT  loop   \
	VZEROUPPER  \
	RET

// func mulVector(dst, a, b *float64, n int)
TEXT ·mulVector(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), R8
	MOVQ b+16(FP), R9
	MOVQ n+24(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (R8)(AX*8), Y0
	VMULPD  (R9)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT

// func blendVector(dst, a, b *float64, n int, alpha, beta float64)
TEXT ·blendVector(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         b+16(FP), R9
	MOVQ         n+24(FP), CX
	VBROADCASTSD alpha+32(FP), Y1
	VBROADCASTSD beta+40(FP), Y2
	XORQ         AX, AX

loop:
	VMULPD      (R8)(AX*8), Y1, Y0
	VFMADD231PD (R9)(AX*8), Y2, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT

// func dotVector(a, b *float64, n int) float64
TEXT ·dotVector(SB), NOSPLIT, $0-32
	MOVQ   a+0(FP), R8
	MOVQ   b+8(FP), R9
	MOVQ   n+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX

loop:
	VMOVUPD      (R8)(AX*8), Y4
	VMOVUPD      32(R8)(AX*8), Y5
	VMOVUPD      64(R8)(AX*8), Y6
	VMOVUPD      96(R8)(AX*8), Y7
	VFMADD231PD  (R9)(AX*8), Y4, Y0
	VFMADD231PD  32(R9)(AX*8), Y5, Y1
	VFMADD231PD  64(R9)(AX*8), Y6, Y2
	VFMADD231PD  96(R9)(AX*8), Y7, Y3
	ADDQ         $16, AX
	CMPQ         AX, CX
	JLT          loop
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

// func trackVector(v, u *float64, n int, rate float64)
TEXT ·trackVector(SB), NOSPLIT, $0-32
	MOVQ         v+0(FP), DI
	MOVQ         u+8(FP), R8
	MOVQ         n+16(FP), CX
	VBROADCASTSD rate+24(FP), Y2
	XORQ         AX, AX

loop:
	VMOVUPD     (R8)(AX*8), Y0
	VMOVUPD     (DI)(AX*8), Y1
	VFMSUB213PD Y1, Y0, Y0
	VFMADD231PD Y0, Y2, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	NEXT

// func inverseRootVector(dst, v *float64, n int, scale, shift float64)
TEXT ·inverseRootVector(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         v+8(FP), R8
	MOVQ         n+16(FP), CX
	VBROADCASTSD scale+24(FP), Y1
	VBROADCASTSD shift+32(FP), Y2
	MOVL         $0x3f800000, AX // 1 as a float32.
	VMOVD        AX, X3
	VBROADCASTSS X3, Y3
	XORQ         AX, AX

loop:
	VMULPD       (R8)(AX*8), Y1, Y0
	VMULPD       32(R8)(AX*8), Y1, Y4
	VADDPD       Y2, Y0, Y0
	VADDPD       Y2, Y4, Y4
	VCVTPD2PSY   Y0, X0
	VCVTPD2PSY   Y4, X4
	VINSERTF128  $1, X4, Y0, Y0
	VSQRTPS      Y0, Y0
	VDIVPS       Y0, Y3, Y0
	VEXTRACTF128 $1, Y0, X4
	VCVTPS2PD    X0, Y0
	VCVTPS2PD    X4, Y4
	VMOVUPD      Y0, (DI)(AX*8)
	VMOVUPD      Y4, 32(DI)(AX*8)
	ADDQ         $4, AX
	NEXT

// func clampVector(y, lower, upper *float64, n int)
TEXT ·clampVector(SB), NOSPLIT, $0-32
	MOVQ y+0(FP), DI
	MOVQ lower+8(FP), R8
	MOVQ upper+16(FP), R9
	MOVQ n+24(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (R8)(AX*8), Y0
	VMOVUPD (R9)(AX*8), Y1
	VMAXPD  (DI)(AX*8), Y0, Y0 // With a NaN, each gives its first operand.
	VMINPD  Y0, Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT

// func freeVector(dst, y, lower, upper *float64, n int)
TEXT ·freeVector(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         y+8(FP), SI
	MOVQ         lower+16(FP), R8
	MOVQ         upper+24(FP), R9
	MOVQ         n+32(FP), CX
	MOVQ         $0x3ff0000000000000, AX // 1 as a float64.
	VMOVQ        AX, X3
	VBROADCASTSD X3, Y3
	XORQ         AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VCMPPD  $0x1e, (R8)(AX*8), Y0, Y1 // y > lower
	VCMPPD  $0x11, (R9)(AX*8), Y0, Y2 // y < upper
	VANDPD  Y1, Y2, Y0
	VANDPD  Y3, Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT
