//go:build !noasm && !gccgo && !safe

#include "textflag.h"

// Both routines take at least four entries, four at a time. The last four overlap those before
// them, which a mask turns to zeros, so that there is no second loop whose length must be guessed.

// COLUMNS loads the four columns from entry AX on into R8-R11, and the entries of the
// vector at DX that they name into X1 and X2.
#define COLUMNS \
	MOVL    0(SI)(AX*4), R8     \
	MOVL    4(SI)(AX*4), R9     \
	MOVL    8(SI)(AX*4), R10    \
	MOVL    12(SI)(AX*4), R11   \
	VMOVSD  (DX)(R8*8), X1      \
	VMOVSD  (DX)(R10*8), X2     \
	VMOVHPD (DX)(R9*8), X1, X1  \
	VMOVHPD (DX)(R11*8), X2, X2

// LAST moves AX back to the last four entries, which begin at CX, and loads their values into
// X4 and X5, with zeros for those that have been taken.
#define LAST \
	SUBQ    CX, AX                  \
	NEGQ    AX                      \
	LEAQ    tails<>+32(SB), BX      \
	VMOVUPD (BX)(AX*8), X4          \
	VMOVUPD 16(BX)(AX*8), X5        \
	MOVQ    CX, AX                  \
	VANDPD  (DI)(AX*8), X4, X4      \
	VANDPD  16(DI)(AX*8), X5, X5

#define STORE \
	VMOVSD  X1, (DX)(R8*8)  \
	VMOVHPD X1, (DX)(R9*8)  \
	VMOVSD  X2, (DX)(R10*8) \
	VMOVHPD X2, (DX)(R11*8)

// tails is four zeros and four words of ones.
DATA tails<>+32(SB)/8, $-1
DATA tails<>+40(SB)/8, $-1
DATA tails<>+48(SB)/8, $-1
DATA tails<>+56(SB)/8, $-1
GLOBL tails<>(SB), RODATA|NOPTR, $64

// func sparseDotVector(index *int32, values, v *float64, n int) float64
TEXT ·sparseDotVector(SB), NOSPLIT, $0-40
	MOVQ   index+0(FP), SI
	MOVQ   values+8(FP), DI
	MOVQ   v+16(FP), DX
	MOVQ   n+24(FP), CX
	SUBQ   $4, CX
	XORQ   AX, AX
	VXORPD X0, X0, X0
	VXORPD X3, X3, X3
	JMP    check

loop:
	COLUMNS
	VFMADD231PD (DI)(AX*8), X1, X0
	VFMADD231PD 16(DI)(AX*8), X2, X3
	ADDQ        $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	LAST
	COLUMNS
	VFMADD231PD X4, X1, X0
	VFMADD231PD X5, X2, X3
	VADDPD      X3, X0, X0
	VHADDPD     X0, X0, X0
	VMOVSD      X0, ret+32(FP)
	RET

// func sparseAddVector(index *int32, values, dst *float64, n int, factor float64)
TEXT ·sparseAddVector(SB), NOSPLIT, $0-40
	MOVQ     index+0(FP), SI
	MOVQ     values+8(FP), DI
	MOVQ     dst+16(FP), DX
	MOVQ     n+24(FP), CX
	VMOVDDUP factor+32(FP), X0
	SUBQ     $4, CX
	XORQ     AX, AX
	JMP      check

loop:
	COLUMNS
	VFMADD231PD (DI)(AX*8), X0, X1
	VFMADD231PD 16(DI)(AX*8), X0, X2
	STORE
	ADDQ        $4, AX

check:
	CMPQ AX, CX
	JLT  loop
	LAST
	COLUMNS
	VFMADD231PD X4, X0, X1
	VFMADD231PD X5, X0, X2
	STORE
	RET
