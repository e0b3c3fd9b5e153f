#include "go_asm.h"
#include "textflag.h"

// Rows lie in the order of a sweep, so the transitions this far back in the
// array are the ones that it reads next.
#define AHEAD 256

// The heads of those rows are scattered, and prefetched this many states early.
#define STATES_AHEAD 24

// MEANS is Rows.means, for codes that are WIDTH bytes wide and loaded by LOAD.
//
//	DI args         R10 weights   R11 values
//	SI position     R12 its state, times 16
//	R8 targets and R9 codes, from the row's first exit    CX exits left
//	R13 is R8, moved back by AHEAD where there is room
//	X0 sum   X1 mass   X5 absorbed   X6 keep   X7 1-keep
//	X8 the bits of all values read, or-ed   X9 the factor that moves the mean outward
#define MEANS(LOAD, WIDTH) \
	MOVQ     meansArgs_weights(DI), R10; \
	MOVQ     meansArgs_values(DI), R11;  \
	MOVQ     meansArgs_count(DI), SI;    \
	MOVSD    meansArgs_absorbed(DI), X5; \
	MOVSD    meansArgs_keep(DI), X6;     \
	MOVSD    $1.0, X7;                   \
	SUBSD    X6, X7;                     \
	UNPCKLPD X5, X5;                     \
	UNPCKLPD X6, X6;                     \
	UNPCKLPD X7, X7;                     \
state:                                   \
	MOVQ     meansArgs_ids(DI), AX;      \
	MOVL     -4(AX)(SI*4), R12;          \
	MOVQ     SI, DX;                     \
	SUBQ     $STATES_AHEAD, DX;          \
	CMOVQLE  SI, DX;                     \
	MOVL     -4(AX)(DX*4), DX;           \
	MOVQ     meansArgs_heads(DI), AX;    \
	PREFETCHT0 (AX)(DX*8);               \
	MOVQ     (AX)(R12*8), AX;            \
	SHLQ     $4, R12;                    \
	MOVQ     AX, BX;                     \
	SHRQ     $(const_lengthBits+1), BX;  \
	MOVQ     AX, CX;                     \
	ANDQ     $const_MaxRow, CX;          \
	ADDQ     BX, CX;                     \
	BTQ      $const_lengthBits, AX;      \
	ADCQ     $0, BX;                     \
	MOVAPD   X5, X0;                     \
	SUBQ     BX, CX;                     \
	JEQ      keep;                       \
	MOVQ     meansArgs_targets(DI), R8;  \
	MOVQ     meansArgs_codes(DI), R9;    \
	LEAQ     (R8)(BX*4), R8;             \
	LEAQ     (R9)(BX*WIDTH), R9;         \
	LEAQ     (-4*AHEAD)(R8), R13;        \
	CMPQ     BX, $AHEAD;                 \
	CMOVQLT  R8, R13;                    \
	XORPD    X0, X0;                     \
	XORPD    X1, X1;                     \
	XORPD    X8, X8;                     \
	MOVQ     CX, BX;                     \
	PCALIGN  $32;                        \
transition:                              \
	MOVL     -4(R13)(CX*4), DX;          \
	ADDQ     DX, DX;                     \
	PREFETCHT0 (R11)(DX*8);              \
	LOAD     (-WIDTH)(R9)(CX*WIDTH), AX; \
	MOVL     -4(R8)(CX*4), DX;           \
	ADDQ     DX, DX;                     \
	MOVDDUP  (R10)(AX*8), X2;            \
	ADDPD    X2, X1;                     \
	MOVAPD   (R11)(DX*8), X4;            \
	ORPD     X4, X8;                     \
	MULPD    X4, X2;                     \
	ADDPD    X2, X0;                     \
	DECQ     CX;                         \
	JNE      transition;                 \
	CMPQ     meansArgs_outward(DI), $0;  \
	JNE      outward;                    \
	DIVPD    X1, X0;                     \
keep:                                    \
	CMPQ     meansArgs_keep(DI), $0;     \
	JEQ      store;                      \
	MOVUPD   (R11)(R12*1), X3;           \
	MULPD    X7, X0;                     \
	MULPD    X6, X3;                     \
	ADDPD    X3, X0;                     \
store:                                   \
	DECQ     SI;                         \
	MOVQ     meansArgs_out(DI), DX;      \
	MOVQ     SI, AX;                     \
	SHLQ     $4, AX;                     \
	TESTQ    DX, DX;                     \
	CMOVQEQ  R11, DX;                    \
	CMOVQEQ  R12, AX;                    \
	MOVUPD   X0, (DX)(AX*1);             \
	TESTQ    SI, SI;                     \
	JNE      state;                      \
	RET;                                 \
outward:                                 \
	XORPD    X10, X10;                   \
	UNPCKHPD X8, X8;                     \
	CMPPD    X10, X8, $4;                \
	MOVUPD   meansArgs_underflow(DI), X3;\
	ANDPD    X3, X8;                     \
	XORPD    X9, X9;                     \
	CVTSQ2SD BX, X9;                     \
	UNPCKLPD X9, X9;                     \
	MOVUPD   meansArgs_widening(DI), X3; \
	MULPD    X3, X9;                     \
	MOVUPD   meansArgs_outward(DI), X3;  \
	ADDPD    X3, X9;                     \
	ADDPD    X8, X0;                     \
	DIVPD    X1, X0;                     \
	ADDPD    X8, X0;                     \
	CMPQ     meansArgs_keep(DI), $0;     \
	JEQ      widen;                      \
	MOVUPD   (R11)(R12*1), X3;           \
	MULPD    X7, X0;                     \
	MULPD    X6, X3;                     \
	ADDPD    X3, X0;                     \
widen:                                   \
	MULPD    X9, X0;                     \
	MAXPD    X10, X0;                    \
	JMP      store

// func meansNarrow(args *meansArgs)
TEXT ·meansNarrow(SB), NOSPLIT, $0-8
	MOVQ args+0(FP), DI
	MEANS(MOVBLZX, 1)

// func meansWide(args *meansArgs)
TEXT ·meansWide(SB), NOSPLIT, $0-8
	MOVQ args+0(FP), DI
	MEANS(MOVWLZX, 2)
