#include "textflag.h"

// func fillBlockAVX2(state *[4][4]uint64, block *[128]uint64)
TEXT ·fillBlockAVX2(SB), NOSPLIT, $0-16
	MOVQ    state+0(FP), SI
	MOVQ    block+8(FP), DI
	VMOVDQU 0(SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU 64(SI), Y2
	VMOVDQU 96(SI), Y3
	MOVQ    $(8*124), AX

next:
	VPADDQ  Y0, Y3, Y4
	VPSLLQ  $23, Y4, Y5
	VPSRLQ  $41, Y4, Y4
	VPOR    Y5, Y4, Y4
	VPADDQ  Y0, Y4, Y4
	VMOVDQU Y4, (DI)(AX*1)
	VPSLLQ  $17, Y1, Y4
	VPXOR   Y0, Y2, Y2
	VPXOR   Y1, Y3, Y3
	VPXOR   Y2, Y1, Y1
	VPXOR   Y3, Y0, Y0
	VPXOR   Y4, Y2, Y2
	VPSLLQ  $45, Y3, Y5
	VPSRLQ  $19, Y3, Y3
	VPOR    Y5, Y3, Y3
	SUBQ    $32, AX
	JGE     next

	VMOVDQU Y0, 0(SI)
	VMOVDQU Y1, 32(SI)
	VMOVDQU Y2, 64(SI)
	VMOVDQU Y3, 96(SI)
	VZEROUPPER
	RET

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
