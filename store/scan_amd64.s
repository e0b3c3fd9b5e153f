//go:build !race

#include "go_asm.h"
#include "textflag.h"

// func scan(slots []uint64, tags, ids, places []uint32)
//
//	DI slots   R8 their number   SI tags   CX their number   R9 ids   R10 places
//	BX position   DX tag   AX slot number   R13 zero
TEXT ·scan(SB), NOSPLIT, $0-96
	MOVQ slots_base+0(FP), DI
	MOVQ slots_len+8(FP), R8
	MOVQ tags_base+24(FP), SI
	MOVQ tags_len+32(FP), CX
	MOVQ ids_base+48(FP), R9
	MOVQ places_base+72(FP), R10
	XORL BX, BX
	XORL R13, R13
	JMP  more

tag:
	MOVL  (SI)(BX*4), DX
	MOVQ  DX, AX
	IMULQ R8, AX
	SHRQ  $32, AX
	ANDQ  $-const_bucketSlots, AX

	// A slot's low half equals 0 if it is free, and its high half the tag if it matches.
	MOVQ   DX, X0
	PSHUFD $0x11, X0, X0

bucket:
	MOVOU    (DI)(AX*8), X1
	MOVOU    16(DI)(AX*8), X2
	MOVOU    32(DI)(AX*8), X3
	MOVOU    48(DI)(AX*8), X4
	PCMPEQL  X0, X1
	PCMPEQL  X0, X2
	PCMPEQL  X0, X3
	PCMPEQL  X0, X4
	PACKSSLW X2, X1
	PACKSSLW X4, X3
	PACKSSWB X3, X1
	PMOVMSKB X1, R11
	TESTL    R11, R11
	JEQ      full

	// TZCNT, which is BSF on older processors, and much quicker than it on some.
	REP; BSFL R11, R11
	SHRL $1, R11
	ADDQ R11, AX
	MOVL AX, (R10)(BX*4)

	// Another writer may have taken a free slot since, so it is read again and checked.
	MOVQ    (DI)(AX*8), R11
	MOVQ    R11, R12
	SHRQ    $32, R12
	CMPL    R12, DX
	CMOVLNE R13, R11
	CMPL    R11, $const_claimed
	CMOVLEQ R13, R11
	MOVL    R11, (R9)(BX*4)
	INCQ    BX

more:
	CMPQ BX, CX
	JLT  tag
	RET

full:
	ADDQ    $const_bucketSlots, AX
	CMPQ    AX, R8
	CMOVQEQ R13, AX
	JMP     bucket
