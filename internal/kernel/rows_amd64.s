//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// Every routine first takes the n mod 4 entries at the end one by one, counting
// CX down, and then the rest four at a time, counting AX up. In that order a
// scalar sum may clear the upper lanes of its register, since they are still zero.

// ROWS loads the addresses of the four slices at DI into R8-R11.
#define ROWS \
	MOVQ 0(DI), R8   \
	MOVQ 24(DI), R9  \
	MOVQ 48(DI), R10 \
	MOVQ 72(DI), R11

#define CLEAR(a, b, c, d) \
	VXORPD a, a, a \
	VXORPD b, b, b \
	VXORPD c, c, c \
	VXORPD d, d, d

// SUMS stores the sums of the lanes of four registers at DI.
#define SUMS(a, b, c, d) \
	VHADDPD    b, a, a        \
	VHADDPD    d, c, c        \
	VPERM2F128 $0x20, c, a, b \
	VPERM2F128 $0x31, c, a, d \
	VADDPD     d, b, b        \
	VMOVUPD    b, (DI)

// func dotFour(rows *four, v *float64, n int, sums *[4]float64)
TEXT ·dotFour(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	ROWS
	MOVQ v+8(FP), SI
	MOVQ n+16(FP), CX
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)
	XORQ AX, AX

single:
	TESTQ       $3, CX
	JZ          odd
	DECQ        CX
	VMOVSD      (SI)(CX*8), X8
	VFMADD231SD (R8)(CX*8), X8, X0
	VFMADD231SD (R9)(CX*8), X8, X1
	VFMADD231SD (R10)(CX*8), X8, X2
	VFMADD231SD (R11)(CX*8), X8, X3
	JMP         single

odd:
	TESTQ   $4, CX
	JZ      check
	SUBQ    $4, CX
	VMOVUPD (SI)(CX*8), Y8
	VMULPD  (R8)(CX*8), Y8, Y4
	VMULPD  (R9)(CX*8), Y8, Y5
	VMULPD  (R10)(CX*8), Y8, Y6
	VMULPD  (R11)(CX*8), Y8, Y7
	JMP     check

loop:
	VMOVUPD     (SI)(AX*8), Y8
	VMOVUPD     32(SI)(AX*8), Y9
	VFMADD231PD (R8)(AX*8), Y8, Y0
	VFMADD231PD (R9)(AX*8), Y8, Y1
	VFMADD231PD (R10)(AX*8), Y8, Y2
	VFMADD231PD (R11)(AX*8), Y8, Y3
	VFMADD231PD 32(R8)(AX*8), Y9, Y4
	VFMADD231PD 32(R9)(AX*8), Y9, Y5
	VFMADD231PD 32(R10)(AX*8), Y9, Y6
	VFMADD231PD 32(R11)(AX*8), Y9, Y7
	ADDQ        $8, AX

check:
	CMPQ   AX, CX
	JLT    loop
	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3
	MOVQ   sums+24(FP), DI
	SUMS(Y0, Y1, Y2, Y3)
	VZEROUPPER
	RET

// RISE adds a term to sum and its absolute value to size.
#define RISE(MUL, entry, v, term, mask, sum, size) \
	MUL    entry, v, term   \
	VADDPD term, sum, sum   \
	VANDPD mask, term, term \
	VADDPD term, size, size

// func riseFour(rows *four, v *float64, n int, sums, sizes *[4]float64)
TEXT ·riseFour(SB), NOSPLIT, $0-40
	MOVQ     rows+0(FP), DI
	ROWS
	MOVQ     v+8(FP), SI
	MOVQ     n+16(FP), CX
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)
	VPCMPEQQ Y10, Y10, Y10
	VPSRLQ   $1, Y10, Y10
	XORQ     AX, AX

single:
	TESTQ  $3, CX
	JZ     check
	DECQ   CX
	VMOVSD (SI)(CX*8), X8
	RISE(VMULSD, (R8)(CX*8), X8, X9, X10, X0, X4)
	RISE(VMULSD, (R9)(CX*8), X8, X9, X10, X1, X5)
	RISE(VMULSD, (R10)(CX*8), X8, X9, X10, X2, X6)
	RISE(VMULSD, (R11)(CX*8), X8, X9, X10, X3, X7)
	JMP    single

loop:
	VMOVUPD (SI)(AX*8), Y8
	RISE(VMULPD, (R8)(AX*8), Y8, Y9, Y10, Y0, Y4)
	RISE(VMULPD, (R9)(AX*8), Y8, Y9, Y10, Y1, Y5)
	RISE(VMULPD, (R10)(AX*8), Y8, Y9, Y10, Y2, Y6)
	RISE(VMULPD, (R11)(AX*8), Y8, Y9, Y10, Y3, Y7)
	ADDQ    $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	MOVQ sums+24(FP), DI
	SUMS(Y0, Y1, Y2, Y3)
	MOVQ sizes+32(FP), DI
	SUMS(Y4, Y5, Y6, Y7)
	VZEROUPPER
	RET

// FACTORS spreads the four numbers at DI over Y4-Y7.
#define FACTORS \
	VBROADCASTSD 0(DI), Y4  \
	VBROADCASTSD 8(DI), Y5  \
	VBROADCASTSD 16(DI), Y6 \
	VBROADCASTSD 24(DI), Y7

#define ADD(MOVE, FMA, i, sum, a, b, c, d) \
	MOVE (SI)(i*8), sum     \
	FMA  (R8)(i*8), a, sum  \
	FMA  (R9)(i*8), b, sum  \
	FMA  (R10)(i*8), c, sum \
	FMA  (R11)(i*8), d, sum \
	MOVE sum, (SI)(i*8)

// func addFour(rows *four, factors *[4]float64, dst *float64, n int)
TEXT ·addFour(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	ROWS
	MOVQ factors+8(FP), DI
	FACTORS
	MOVQ dst+16(FP), SI
	MOVQ n+24(FP), CX
	XORQ AX, AX

single:
	TESTQ $3, CX
	JZ    check
	DECQ  CX
	ADD(VMOVSD, VFMADD231SD, CX, X0, X4, X5, X6, X7)
	JMP   single

loop:
	ADD(VMOVUPD, VFMADD231PD, AX, Y0, Y4, Y5, Y6, Y7)
	ADDQ $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// UPDATE loads from all four rows before it stores to any, since a row may be
// listed twice.
#define UPDATE(MOVE, FMA, i, u, v, a, b, c, d, p, q, r, s, w, x, y, z) \
	MOVE (SI)(i*8), u  \
	MOVE (DX)(i*8), v  \
	MOVE (R8)(i*8), p  \
	MOVE (R9)(i*8), q  \
	MOVE (R10)(i*8), r \
	MOVE (R11)(i*8), s \
	FMA  u, a, p       \
	FMA  u, b, q       \
	FMA  u, c, r       \
	FMA  u, d, s       \
	MOVE p, (R8)(i*8)  \
	MOVE q, (R9)(i*8)  \
	MOVE r, (R10)(i*8) \
	MOVE s, (R11)(i*8) \
	FMA  v, p, w       \
	FMA  v, q, x       \
	FMA  v, r, y       \
	FMA  v, s, z

// func updateFour(rows *four, scale float64, u, v *float64, n int, sums *[4]float64)
TEXT ·updateFour(SB), NOSPLIT, $0-48
	MOVQ         rows+0(FP), DI
	ROWS
	MOVQ         sums+40(FP), DI
	FACTORS
	VBROADCASTSD scale+8(FP), Y8
	VMULPD       Y8, Y4, Y4
	VMULPD       Y8, Y5, Y5
	VMULPD       Y8, Y6, Y6
	VMULPD       Y8, Y7, Y7
	MOVQ         u+16(FP), SI
	MOVQ         v+24(FP), DX
	MOVQ         n+32(FP), CX
	CLEAR(Y0, Y1, Y2, Y3)
	XORQ         AX, AX

single:
	TESTQ $3, CX
	JZ    check
	DECQ  CX
	UPDATE(VMOVSD, VFMADD231SD, CX, X12, X13, X4, X5, X6, X7, X8, X9, X10, X11, X0, X1, X2, X3)
	JMP   single

loop:
	UPDATE(VMOVUPD, VFMADD231PD, AX, Y12, Y13, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11, Y0, Y1, Y2, Y3)
	ADDQ $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	SUMS(Y0, Y1, Y2, Y3)
	VZEROUPPER
	RET

#define ROTATE(MOVE, MUL, FMA, FNMA, i, c, s, row, carry, first, second) \
	MOVE (SI)(i*8), row   \
	MOVE (DX)(i*8), carry \
	MUL  c, row, first    \
	MUL  c, carry, second \
	FMA  s, carry, first  \
	FNMA s, row, second   \
	MOVE first, (DI)(i*8) \
	MOVE second, (DX)(i*8)

// func rotateVector(dst, row, carry *float64, n int, c, s float64)
TEXT ·rotateVector(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         row+8(FP), SI
	MOVQ         carry+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSD c+32(FP), Y0
	VBROADCASTSD s+40(FP), Y1
	XORQ         AX, AX

single:
	TESTQ $3, CX
	JZ    check
	DECQ  CX
	ROTATE(VMOVSD, VMULSD, VFMADD231SD, VFNMADD231SD, CX, X0, X1, X2, X3, X4, X5)
	JMP   single

loop:
	ROTATE(VMOVUPD, VMULPD, VFMADD231PD, VFNMADD231PD, AX, Y0, Y1, Y2, Y3, Y4, Y5)
	ADDQ $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET
