#include "go_asm.h"
#include "textflag.h"

// Go's assembler has the destination last, and the sources in the reverse of Intel's order:
// VPCMPGTW a, b, c sets c to b > a, VPSUBW a, b, c to b − a, and VPANDN a, b, c to a and not b.

// NEXT stores the next word of four generators, whose state is a, b, c and d.
#define NEXT(a, b, c, d, t, u, to) \
	VPADDQ  a, d, t; \
	VPSLLQ  $23, t, u; \
	VPSRLQ  $41, t, t; \
	VPOR    u, t, t; \
	VPADDQ  a, t, t; \
	VMOVDQU t, to; \
	VPSLLQ  $17, b, t; \
	VPXOR   a, c, c; \
	VPXOR   b, d, d; \
	VPXOR   c, b, b; \
	VPXOR   d, a, a; \
	VPXOR   t, c, c; \
	VPSLLQ  $45, d, u; \
	VPSRLQ  $19, d, d; \
	VPOR    u, d, d

// func fillWords(state *[4]wordVector, words *wordVector, count int)
TEXT ·fillWords(SB), NOSPLIT, $0-24
	MOVQ state+0(FP), SI
	XORQ AX, AX // the offset of two groups

groups:
	MOVQ    words+8(FP), DI
	MOVQ    count+16(FP), CX
	VMOVDQU 0(SI)(AX*1), Y0
	VMOVDQU 128(SI)(AX*1), Y1
	VMOVDQU 256(SI)(AX*1), Y2
	VMOVDQU 384(SI)(AX*1), Y3
	VMOVDQU 32(SI)(AX*1), Y4
	VMOVDQU 160(SI)(AX*1), Y5
	VMOVDQU 288(SI)(AX*1), Y6
	VMOVDQU 416(SI)(AX*1), Y7

word:
	NEXT(Y0, Y1, Y2, Y3, Y8, Y9, 0(DI)(AX*1))
	NEXT(Y4, Y5, Y6, Y7, Y10, Y11, 32(DI)(AX*1))
	ADDQ $128, DI
	DECQ CX
	JNZ  word

	VMOVDQU Y0, 0(SI)(AX*1)
	VMOVDQU Y1, 128(SI)(AX*1)
	VMOVDQU Y2, 256(SI)(AX*1)
	VMOVDQU Y3, 384(SI)(AX*1)
	VMOVDQU Y4, 32(SI)(AX*1)
	VMOVDQU Y5, 160(SI)(AX*1)
	VMOVDQU Y6, 288(SI)(AX*1)
	VMOVDQU Y7, 416(SI)(AX*1)
	ADDQ    $64, AX
	CMPQ    AX, $128
	JLT     groups
	VZEROUPPER
	RET

// VALUE puts the value of the low half of each word of a register in bits 32 to 47 of another.
#define VALUE(from, to) \
	VPMULUDQ Y14, from, to; \
	VPADDQ   Y15, to, to

// TICK fills one place of the row from the low halves of Y0 to Y3.
#define TICK(place) \
	VALUE(Y0, Y4); \
	VALUE(Y1, Y5); \
	VALUE(Y2, Y6); \
	VALUE(Y3, Y7); \
	VPSRLQ   $32, Y4, Y4; \
	VPSRLQ   $16, Y5, Y5; \
	VPSLLQ   $16, Y7, Y7; \
	VPBLENDW $0x22, Y5, Y4, Y4; \
	VPBLENDW $0x88, Y7, Y6, Y6; \
	VPBLENDD $0xaa, Y6, Y4, Y4; \
	VPOR     place(DX)(AX*1), Y4, Y4; \
	VPMAXSW  place(BX)(AX*1), Y4, Y4; \
	VMOVDQU  Y4, place(DI)(AX*1)

// func takeStep(row, other, mask *[round]vector, words *wordVector, turn uint32, times uint64, plus int64)
TEXT ·takeStep(SB), NOSPLIT, $0-56
	MOVQ         row+0(FP), DI
	MOVQ         other+8(FP), BX
	MOVQ         mask+16(FP), DX
	MOVQ         words+24(FP), SI
	MOVL         turn+32(FP), AX
	VMOVD        AX, X13
	VPBROADCASTD X13, Y13
	VPBROADCASTQ times+40(FP), Y14
	VPBROADCASTQ plus+48(FP), Y15
	XORQ         AX, AX

pair:
	VPADDD  0(SI), Y13, Y0
	VPADDD  32(SI), Y13, Y1
	VPADDD  64(SI), Y13, Y2
	VPADDD  96(SI), Y13, Y3
	TICK(0)
	VPSHUFD $0xb1, Y0, Y0
	VPSHUFD $0xb1, Y1, Y1
	VPSHUFD $0xb1, Y2, Y2
	VPSHUFD $0xb1, Y3, Y3
	TICK(32)
	ADDQ    $128, SI
	ADDQ    $64, AX
	CMPQ    AX, $(32*const_round)
	JLT     pair
	VZEROUPPER
	RET

// func runTicks(v *vectorFarm, from, to int) (next int)
//
// BX is the tick's offset in a row. Y0 is its rank, Y1 its mask of no arrival, Y2 its cluster, and Y15 all ones.
TEXT ·runTicks(SB), NOSPLIT, $0-32
	MOVQ     v+0(FP), DI
	MOVQ     from+8(FP), BX
	MOVQ     to+16(FP), R8
	SHLQ     $5, BX
	SHLQ     $5, R8
	MOVQ     vectorFarm_ranks(DI), R11
	MOVQ     vectorFarm_noArrivals(DI), R12
	MOVQ     vectorFarm_clusterAt(DI), R13
	VPCMPEQW Y15, Y15, Y15
	VPXOR    Y14, Y14, Y14 // the last levels that must stay empty

tick:
	VMOVDQU (R11)(BX*1), Y0
	VMOVDQU (R12)(BX*1), Y1
	VMOVDQU (R13)(BX*1), Y2
	MOVQ    (vectorFarm_offers+8)(DI), R10
	TESTQ   R10, R10
	JZ      apply
	MOVQ    vectorFarm_offers(DI), R9
	VPSRLW  $1, Y15, Y3 // the least cost
	VPXOR   Y4, Y4, Y4  // the weight of the offers that have it

offer:
	MOVQ    vectorOffer_ranks(R9), AX
	VMOVDQU (AX)(BX*1), Y5
	MOVQ    vectorOffer_cluster(R9), AX
	MOVQ    vectorCluster_levels(AX), SI
	MOVQ    vectorCluster_depth(AX), CX
	VMOVDQU vectorLevel_costStep(SI), Y6 // the offer's cost
	VPXOR   Y7, Y7, Y7                   // the servers that are longer than the offer

length:
	ADDQ     $vectorLevel__size, SI
	VMOVDQU  vectorLevel_tail(SI), Y8
	VPCMPGTW Y5, Y8, Y9
	VPAND    vectorLevel_costStep(SI), Y9, Y10
	VPADDW   Y10, Y6, Y6
	VPANDN   Y8, Y9, Y8
	VPMAXSW  Y8, Y7, Y7
	DECQ     CX
	JNZ      length

	VPSUBW    Y15, Y5, Y8
	VPSUBW    Y7, Y8, Y8
	VPMINSW   vectorFarm_mostWeight(DI), Y8, Y8 // its weight, which is 0 if there is no offer
	VPSRAW    $15, Y5, Y9
	VPSRLW    $1, Y9, Y9
	VPOR      Y9, Y6, Y6                        // and its cost then the highest
	VPCMPGTW  Y6, Y3, Y9
	VPANDN    Y4, Y9, Y4                        // a cheaper one starts the ties again
	VPCMPGTW  Y3, Y6, Y9
	VPANDN    Y8, Y9, Y8                        // and a dearer one has no weight
	VPMINSW   Y6, Y3, Y3
	VPADDW    Y8, Y4, Y4
	MOVQ      vectorOffer_ties(R9), DX
	VPADDW    Y4, Y4, Y9
	VPMULHUW  (DX)(BX*1), Y9, Y9
	VPCMPGTW  Y9, Y8, Y9
	VPBLENDVB Y9, Y5, Y0, Y0
	VPBLENDVB Y9, vectorCluster_number(AX), Y2, Y2
	ADDQ      $vectorOffer__size, R9
	DECQ      R10
	JNZ       offer

apply:
	MOVQ vectorFarm_clusters(DI), R9
	MOVQ (vectorFarm_clusters+8)(DI), R10

cluster:
	VPCMPEQW vectorCluster_number(R9), Y2, Y3
	VPAND    Y3, Y1, Y4 // a departure here
	VPANDN   Y3, Y1, Y3 // an arrival here
	MOVQ     vectorCluster_levels(R9), SI
	MOVQ     vectorCluster_depth(R9), CX
	VMOVDQA  Y15, Y5    // the server is at the level before
	VMOVDQA  Y15, Y6    // that level's tail, which is not yet stored

level:
	VMOVDQU  (vectorLevel__size+vectorLevel_tail)(SI), Y7
	VPCMPGTW Y0, Y7, Y8
	VPXOR    Y8, Y5, Y9 // the level before is its length
	VPAND    Y9, Y4, Y10
	VPADDW   Y10, Y6, Y6
	VMOVDQU  Y6, vectorLevel_tail(SI)
	ADDQ     $vectorLevel__size, SI
	VPAND    Y9, Y3, Y9
	VPSUBW   Y9, Y7, Y6
	VPADDW   vectorLevel_sum(SI), Y7, Y7
	VMOVDQU  Y7, vectorLevel_sum(SI)
	VMOVDQU  vectorLevel_joins(SI), Y10
	VPSUBW   Y9, Y10, Y10
	VMOVDQU  Y10, vectorLevel_joins(SI)
	VMOVDQA  Y8, Y5
	DECQ     CX
	JNZ      level

	VPAND   Y5, Y4, Y10
	VPADDW  Y10, Y6, Y6
	VMOVDQU Y6, vectorLevel_tail(SI)
	VPAND   Y5, Y3, Y9
	VMOVDQU vectorCluster_lost(R9), Y10
	VPSUBW  Y9, Y10, Y10
	VMOVDQU Y10, vectorCluster_lost(R9)
	VPAND   vectorCluster_open(R9), Y6, Y6
	VPOR    Y6, Y14, Y14
	ADDQ    $vectorCluster__size, R9
	DECQ    R10
	JNZ     cluster

	ADDQ   $32, BX
	VPTEST Y14, Y14
	JNZ    stop
	CMPQ   BX, R8
	JLT    tick

stop:
	// A sum less ticks × start is small, so it is right in 16 bits. Both go into the total.
	SHRQ         $5, BX
	MOVQ         BX, next+24(FP)
	SUBQ         from+8(FP), BX
	VMOVD        BX, X0
	VPBROADCASTW X0, Y0
	VPSRLW       $15, Y15, Y1
	VPUNPCKLWD   Y0, Y1, Y1 // pairs of 1 and the ticks
	VPXOR        Y2, Y2, Y2
	MOVQ         vectorFarm_clusters(DI), R9
	MOVQ         (vectorFarm_clusters+8)(DI), R10

sumCluster:
	MOVQ vectorCluster_levels(R9), SI
	MOVQ vectorCluster_depth(R9), CX

sumLevel:
	ADDQ       $vectorLevel__size, SI
	VMOVDQU    vectorLevel_start(SI), Y3
	VPMULLW    Y0, Y3, Y4
	VMOVDQU    vectorLevel_sum(SI), Y5
	VPSUBW     Y4, Y5, Y5
	VPUNPCKLWD Y3, Y5, Y6
	VPUNPCKHWD Y3, Y5, Y7
	VPMADDWD   Y1, Y6, Y6
	VPMADDWD   Y1, Y7, Y7
	VPADDD     vectorLevel_total(SI), Y6, Y6
	VPADDD     (vectorLevel_total+32)(SI), Y7, Y7
	VMOVDQU    Y6, vectorLevel_total(SI)
	VMOVDQU    Y7, (vectorLevel_total+32)(SI)
	VMOVDQU    vectorLevel_tail(SI), Y3
	VMOVDQU    Y3, vectorLevel_start(SI)
	VMOVDQU    Y2, vectorLevel_sum(SI)
	DECQ       CX
	JNZ        sumLevel

	ADDQ $vectorCluster__size, R9
	DECQ R10
	JNZ  sumCluster
	VZEROUPPER
	RET
