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

const eight = [0, 1, 2, 3, 4, 5, 6, 7];

/** A counter picks one of eight registers, so that few faults can share a test. */
export const SELECTOR = [
  'INPUT(go)\nOUTPUT(y)',
  ...[0, 1, 2].map((bit) => `s${bit} = DFF(t${bit})\nn${bit} = NOT(s${bit})\nt${bit} = XOR(s${bit}, c${bit})`),
  'c0 = BUFF(go)\nc1 = AND(c0, s0)\nc2 = AND(c1, s1)',
  ...eight.flatMap((word) => [
    `INPUT(a${word})\nr${word} = DFF(d${word})\nd${word} = NAND(a${word}, r${(word + 1) % 8})`,
    `pick${word} = AND(${[0, 1, 2].map((bit) => ((word >> bit) & 1 ? 's' : 'n') + bit)})`,
    `e${word} = XOR(r${word}, a${word})\nm${word} = AND(pick${word}, e${word}, r${(word + 7) % 8})`,
  ]),
  `y = OR(${eight.map((word) => `m${word}`)})\n`,
].join('\n');

const nets = (letter, count) => Array.from({ length: count }, (_, at) => `${letter}${at}`);

/** One wide gate wants x at 1, and a wider one wants it at 0. */
export const OPPOSED = [
  ...['p', 'q', ...nets('a', 7), ...nets('b', 8)].map((name) => `INPUT(${name})`),
  'OUTPUT(x)\nOUTPUT(y)\nOUTPUT(z)\nx = AND(p, q)',
  `y = AND(x, ${nets('a', 7)})\nz = NOR(x, ${nets('b', 8)})\n`,
].join('\n');
export const ONLY_ON_X = { max: 1, avoid: ['p', 'q', 'a*', 'b*'] };
