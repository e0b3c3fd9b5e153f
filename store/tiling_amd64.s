#include "textflag.h"

// These bits of MXCSR make subnormal numbers 0. Mass passes through them as it
// dies away, and on many processors each would cost a hundred cycles.
#define FLUSH_SUBNORMALS 0x8040

// func multiplyTiles(starts *uint32, groups int, tiles *tile, weights, cells, products *float64)
//
//	SI starts    CX groups left   R8 tiles   R9 weights   R10 cells   DI products
//	BX the next tile   DX the end of its group   Y0, Y1 the sums of even and odd tiles
TEXT ·multiplyTiles(SB), NOSPLIT, $8-48
	MOVQ     starts+0(FP), SI
	MOVQ     groups+8(FP), CX
	MOVQ     tiles+16(FP), R8
	MOVQ     weights+24(FP), R9
	MOVQ     cells+32(FP), R10
	MOVQ     products+40(FP), DI
	VSTMXCSR saved-8(SP)
	MOVL     saved-8(SP), AX
	ORL      $FLUSH_SUBNORMALS, AX
	MOVL     AX, flushing-4(SP)
	VLDMXCSR flushing-4(SP)
	MOVL     (SI), BX

group:
	MOVL   4(SI), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	CMPQ   BX, DX
	JEQ    store
	PCALIGN $32

pair:
	MOVQ        (R8)(BX*8), AX
	MOVQ        8(R8)(BX*8), R12
	MOVL        AX, R11
	MOVL        R12, R13
	SHRQ        $32, AX
	SHRQ        $32, R12
	VMOVUPD     (R10)(R11*8), Y2
	VMOVUPD     (R10)(R13*8), Y3
	VFMADD231PD (R9)(AX*8), Y2, Y0
	VFMADD231PD (R9)(R12*8), Y3, Y1
	ADDQ        $2, BX
	CMPQ        BX, DX
	JNE         pair

store:
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $4, SI
	DECQ    CX
	JNE     group

	VLDMXCSR saved-8(SP)
	VZEROUPPER
	RET
