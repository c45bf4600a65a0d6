const cell = (name, area, inputs, outputs, extra = '') =>
  `cell (${name}) { area : ${area}; ${extra}
    ${inputs.map((pin) => `pin (${pin}) { direction : input; }`).join(' ')}
    ${Object.entries(outputs)
      .map(([pin, logic]) => `pin (${pin}) { direction : output; function : "${logic}"; }`)
      .join(' ')} }`;
const ff = (next, more = '') => `ff (IQ, IQN) { next_state : "${next}"; clocked_on : "CK"; ${more} }`;

/** Only DFF has a scan version. */
export const TINY_LIBRARY = `library (tiny) {
${[
  cell('INV', 1, ['A'], { Y: '!A' }),
  cell('AND2', 1, ['A', 'B'], { Y: 'A & B' }),
  cell('MUX', 2, ['A', 'B', 'S'], { Y: '(A & !S) | (B & S)' }),
  cell('HA', 3, ['A', 'B'], { S: 'A ^ B', CO: 'A & B' }),
  cell('DFF', 4, ['CK', 'D'], { Q: 'IQ', QN: 'IQN' }, ff('D')),
  cell('SDFF', 6, ['CK', 'D', 'TE', 'TI'], { Q: 'IQ', QN: 'IQN' }, ff('(D & !TE) | (TI & TE)')),
  cell('DFFR', 5, ['CK', 'D', 'RN'], { Q: 'IQ' }, ff('D', 'clear : "!RN";')),
  cell('DFFE', 5, ['CK', 'D', 'EN'], { QN: 'IQN' }, ff('(D & !EN) | (IQ & EN)')),
  cell('LAT', 3, ['G', 'D'], { Q: 'IQ' }, 'latch (IQ, IQN) { data_in : "D"; enable : "G"; }'),
].join('\n')}
}
`;
