#include "textflag.h"

// FILL sets every byte of a vector to the byte in AX.
#define FILL(vector) \
	IMULL  $0x01010101, AX; \
	MOVL   AX, vector;      \
	PSHUFL $0, vector, vector

// COMPARE adds the bits of 16 bytes of text to AX, for separators, and to BX, for line endings.
#define COMPARE(offset) \
	MOVOU    offset(SI), X2; \
	MOVO     X2, X3;         \
	PCMPEQB  X0, X2;         \
	PCMPEQB  X1, X3;         \
	PMOVMSKB X2, R8;         \
	PMOVMSKB X3, R9;         \
	SHLQ     $offset, R8;    \
	SHLQ     $offset, R9;    \
	ORQ      R8, AX;         \
	ORQ      R9, BX

// func mark(dst []marks, text []byte, separator, newline byte)
TEXT ·mark(SB), NOSPLIT, $0-50
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    text_base+24(FP), SI
	MOVBLZX separator+48(FP), AX
	FILL(X0)
	MOVBLZX newline+49(FP), AX
	FILL(X1)

next:
	DECQ CX
	JLT  done
	XORQ AX, AX
	XORQ BX, BX
	COMPARE(0)
	COMPARE(16)
	COMPARE(32)
	COMPARE(48)
	ORQ  BX, AX
	MOVQ AX, 0(DI)
	MOVQ BX, 8(DI)
	ADDQ $64, SI
	ADDQ $16, DI
	JMP  next

done:
	RET
