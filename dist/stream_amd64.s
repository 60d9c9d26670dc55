#include "textflag.h"

// func pairsAVX2(dst []int, words []uint64, bound, reject uint64) (filled int)
TEXT ·pairsAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         words_base+24(FP), SI
	MOVQ         words_len+32(FP), AX
	LEAQ         (SI)(AX*8), SI
	VPBROADCASTQ bound+48(FP), Y6
	VPBROADCASTQ reject+56(FP), Y7
	ANDQ         $-8, CX
	XORQ         BX, BX

next:
	CMPQ        BX, CX
	JGE         end
	SUBQ        $32, SI
	VPERMQ      $0x27, (SI), Y0 // words 3, 1, 2 and 0, which the unpacking puts in order
	VPSRLQ      $32, Y0, Y1
	VPMULUDQ    Y6, Y1, Y1
	VPMULUDQ    Y6, Y0, Y0
	VPMINUD     Y0, Y1, Y2
	VPMAXUD     Y7, Y2, Y3
	VPXOR       Y2, Y3, Y2
	VPTEST      Y2, Y2
	JNZ         end
	VPSRLQ      $32, Y1, Y1
	VPSRLQ      $32, Y0, Y0
	VPUNPCKLQDQ Y0, Y1, Y2
	VPUNPCKHQDQ Y0, Y1, Y3
	VMOVDQU     Y2, (DI)(BX*8)
	VMOVDQU     Y3, 32(DI)(BX*8)
	ADDQ        $8, BX
	JMP         next

end:
	MOVQ BX, filled+64(FP)
	VZEROUPPER
	RET
