#include "textflag.h"

// func expAVX2(values []float64, scale float64, constants *[8]float64, powers *[steps]uint64) (done int)
TEXT ·expAVX2(SB), NOSPLIT, $0-56
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         constants+32(FP), AX
	MOVQ         powers+40(FP), SI
	VBROADCASTSD scale+24(FP), Y7
	VBROADCASTSD 0(AX), Y8
	VBROADCASTSD 8(AX), Y9
	VBROADCASTSD 16(AX), Y10
	VBROADCASTSD 24(AX), Y11
	VBROADCASTSD 32(AX), Y12
	VBROADCASTSD 40(AX), Y13
	VBROADCASTSD 48(AX), Y14
	VBROADCASTSD 56(AX), Y15
	ANDQ         $-4, CX
	XORQ         BX, BX

next:
	CMPQ      BX, CX
	JGE       end
	VMOVUPD   (DI)(BX*8), Y0
	VMULPD    Y0, Y0, Y1
	VCMPPD    $1, Y8, Y1, Y1 // within reach
	VMOVMSKPD Y1, AX
	CMPL      AX, $15
	JNE       end

	// split: Y3 is the power, and Y0 the rest.
	VMULPD       Y9, Y0, Y2
	VADDPD       Y10, Y2, Y2
	VSUBPD       Y10, Y2, Y4
	VEXTRACTI128 $1, Y2, X5
	VPEXTRB      $0, X2, AX
	VPEXTRB      $8, X2, DX
	VPEXTRB      $0, X5, R8
	VPEXTRB      $8, X5, R9
	VMOVSD       (SI)(AX*8), X3
	VMOVHPD      (SI)(DX*8), X3, X3
	VMOVSD       (SI)(R8*8), X5
	VMOVHPD      (SI)(R9*8), X5, X5
	VINSERTF128  $1, X5, Y3, Y3
	VPSRLQ       $8, Y2, Y2
	VPSLLQ       $52, Y2, Y2
	VPADDQ       Y2, Y3, Y3
	VMULPD       Y11, Y4, Y5
	VSUBPD       Y5, Y0, Y0
	VMULPD       Y12, Y4, Y5
	VSUBPD       Y5, Y0, Y0

	// series
	VMULPD  Y0, Y0, Y1
	VMULPD  Y14, Y0, Y4
	VADDPD  Y13, Y4, Y4
	VMULPD  Y15, Y1, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  Y1, Y4, Y4
	VADDPD  Y0, Y4, Y4
	VMULPD  Y3, Y4, Y4
	VADDPD  Y3, Y4, Y4
	VMULPD  Y7, Y4, Y4
	VMOVUPD Y4, (DI)(BX*8)
	ADDQ    $4, BX
	JMP     next

end:
	MOVQ BX, done+48(FP)
	VZEROUPPER
	RET
