const bits = Array.from({ length: 10 }, (_, bit) => bit);

/** A pipeline into two wide comparisons, a sticky flag, and two flip-flops that feed each other. */
export const WATCHER = `${bits.map((bit) => `INPUT(i${bit})\nq${bit} = DFF(i${bit})\nm${bit} = XOR(q${bit}, i${(bit + 1) % 10})`).join('\n')}
OUTPUT(alarm)
OUTPUT(ping)
${[0, 1].map((half) => `same${half} = NOR(${bits.slice(5 * half, 5 * half + 5).map((bit) => `m${bit}`)})`).join('\n')}
full = AND(q0, q2, q4, q6, q8, q9, q7)
hit = AND(same0, same1, full)
kept = AND(flag, i0)
raised = OR(hit, kept)
flag = DFF(raised)
alarm = AND(flag, pong)
served = XOR(pong, q1)
ping = DFF(served)
returned = NAND(ping, q3)
pong = DFF(returned)
`;
