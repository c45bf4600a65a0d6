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
  cell('DFFS', 6, ['CK', 'D', 'S'], { Q: 'IQ' }, ff('D', 'preset : "S";')),
  cell(
    'DFFSR',
    7,
    ['CK', 'D', 'RN', 'SN'],
    { Q: 'IQ' },
    ff('D', 'clear : "!RN"; preset : "!SN"; clear_preset_var1 : L;'),
  ),
  cell('DFFE', 5, ['CK', 'D', 'EN'], { QN: 'IQN' }, ff('(D & !EN) | (IQ & EN)')),
  cell('LAT', 3, ['G', 'D'], { Q: 'IQ' }, 'latch (IQ, IQN) { data_in : "D"; enable : "G"; }'),
  cell('DFFN', 4, ['CKN', 'D'], { Q: 'IQ' }, 'ff (IQ, IQN) { next_state : "D"; clocked_on : "!CKN"; }'),
  cell('TFF', 4, ['CK'], { Q: 'IQ' }, ff('IQN')),
  `cell (TBUF) { area : 2; pin (A) { direction : input; } pin (ENB) { direction : input; }
    pin (Z) { direction : output; function : "A"; three_state : "ENB"; } }`,
  `cell (ICG) { area : 5; clock_gating_integrated_cell : latch_posedge_precontrol;
    statetable ("CK E TE", "IQ") { table : "L L L : - : L, L L H : - : H, L H - : - : H, H - - : - : N"; }
    pin (CK) { direction : input; clock_gate_clock_pin : true; } pin (E) { direction : input; clock_gate_enable_pin : true; }
    pin (TE) { direction : input; clock_gate_test_pin : true; } pin (GCK) { direction : output; state_function : "CK & IQ"; } }`,
  ...[
    ['RAM', 'pin (K) { direction : input; clock : true; }'],
    ['ASYNC_RAM', ''],
  ].map(
    ([name, clock]) => `cell (${name}) { area : 50; memory () { type : ram; } ${clock}
    pin (WE) { direction : input; } pin (D) { direction : input; } pin (Q) { direction : output; } }`,
  ),
].join('\n')}
}
`;
