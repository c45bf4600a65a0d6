/** One flip-flop, and one redundant gate so that coverage stays below 100%. */
export const SMALL_BENCH = `INPUT(a)
INPUT(b)
OUTPUT(y)
q = DFF(d)
both = AND(a, b)
same = OR(a, both)
d = XOR(same, q)
y = NAND(q, b)
`;
