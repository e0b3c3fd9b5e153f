#include "textflag.h"

// func addFourAVX(row, a, b, c, d *float64, n int, pa, pb, pc, pd float64)
TEXT ·addFourAVX(SB), NOSPLIT, $0-80
	MOVQ         row+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         b+16(FP), R9
	MOVQ         c+24(FP), R10
	MOVQ         d+32(FP), R11
	MOVQ         n+40(FP), CX
	VBROADCASTSD pa+48(FP), Y0
	VBROADCASTSD pb+56(FP), Y1
	VBROADCASTSD pc+64(FP), Y2
	VBROADCASTSD pd+72(FP), Y3
	XORL         AX, AX

next:
	VMULPD  (R8)(AX*8), Y0, Y4
	VMULPD  (R9)(AX*8), Y1, Y5
	VMULPD  (R10)(AX*8), Y2, Y6
	VMULPD  (R11)(AX*8), Y3, Y7
	VADDPD  Y5, Y4, Y4
	VADDPD  Y7, Y6, Y6
	VADDPD  Y6, Y4, Y4
	VADDPD  (DI)(AX*8), Y4, Y4
	VMOVUPD Y4, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET
