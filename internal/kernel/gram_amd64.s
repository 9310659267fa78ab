//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// PACK copies four entries at the offset, as far as the mask lets them through.
#define PACK(offset, mask) \
	VMASKMOVPD offset(SI), mask, Y0 \
	VMOVUPD    Y0, offset(DI)       \
	VMULPD     Y0, Y1, Y0           \
	VMOVUPD    Y0, offset(DX)

// func packVector(plain, scaled, a *float64, stride int, d *float64, rows int, mask *int64)
TEXT ·packVector(SB), NOSPLIT, $0-56
	MOVQ    plain+0(FP), DI
	MOVQ    scaled+8(FP), DX
	MOVQ    a+16(FP), SI
	MOVQ    stride+24(FP), R8
	MOVQ    d+32(FP), BX
	MOVQ    rows+40(FP), CX
	MOVQ    mask+48(FP), AX
	VMOVUPD 0(AX), Y2
	VMOVUPD 32(AX), Y3
	VMOVUPD 64(AX), Y4

row:
	VBROADCASTSD (BX), Y1
	PACK(0, Y2)
	PACK(32, Y3)
	PACK(64, Y4)
	LEAQ         (SI)(R8*8), SI
	ADDQ         $8, BX
	ADDQ         $96, DI
	ADDQ         $96, DX
	DECQ         CX
	JNZ          row
	VZEROUPPER
	RET

#define ZERO(a, b, c) \
	VXORPD a, a, a \
	VXORPD b, b, b \
	VXORPD c, c, c

// TIMES adds an entry of a times the row of b in Y12-Y14 to three sums.
#define TIMES(offset, a, b, c) \
	VBROADCASTSD offset(SI), Y15 \
	VFMADD231PD  Y12, Y15, a     \
	VFMADD231PD  Y13, Y15, b     \
	VFMADD231PD  Y14, Y15, c

// STORE adds three sums to the row at DI, and goes on to the next.
#define STORE(a, b, c) \
	VADDPD  0(DI), a, a  \
	VADDPD  32(DI), b, b \
	VADDPD  64(DI), c, c \
	VMOVUPD a, 0(DI)     \
	VMOVUPD b, 32(DI)    \
	VMOVUPD c, 64(DI)    \
	LEAQ    (DI)(R8*8), DI

// func tileVector(c *float64, stride int, a, b *float64, rows int)
TEXT ·tileVector(SB), NOSPLIT, $0-40
	MOVQ c+0(FP), DI
	MOVQ stride+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ rows+32(FP), CX
	ZERO(Y0, Y1, Y2)
	ZERO(Y3, Y4, Y5)
	ZERO(Y6, Y7, Y8)
	ZERO(Y9, Y10, Y11)

row:
	VMOVUPD 0(BX), Y12
	VMOVUPD 32(BX), Y13
	VMOVUPD 64(BX), Y14
	TIMES(0, Y0, Y1, Y2)
	TIMES(8, Y3, Y4, Y5)
	TIMES(16, Y6, Y7, Y8)
	TIMES(24, Y9, Y10, Y11)
	ADDQ    $96, SI
	ADDQ    $96, BX
	DECQ    CX
	JNZ     row

	STORE(Y0, Y1, Y2)
	STORE(Y3, Y4, Y5)
	STORE(Y6, Y7, Y8)
	STORE(Y9, Y10, Y11)
	VZEROUPPER
	RET
