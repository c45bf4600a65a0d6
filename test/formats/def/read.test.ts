import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readDef } from '../../../src/formats/def/read.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { scratchFolder } from '../../support/environment.js';

const read = (text) => readDef(join(scratchFolder({ 'a.def': text }), 'a.def'));

function problems(text) {
  const diagnostics = new Diagnostics();
  diagnostics.attempt(() => read(text));
  return diagnostics.all.map(({ code, line }) => `${code} ${line}`);
}

const SAMPLE = String.raw`VERSION 5.8 ; # placed ; by hand
DIVIDERCHAR "|" ; BUSBITCHARS "<>" ;
DESIGN top ; UNITS DISTANCE MICRONS 1000 ;
PROPERTYDEFINITIONS COMPONENT note STRING ; DESIGN flow STRING "a ; END" ; END PROPERTYDEFINITIONS
BEGINEXT "tool" END COMPONENTS ; ENDEXT
COMPONENTS 4 ;
- core|r<3> DFF + SOURCE DIST + PLACED ( 1500 -2000 ) FS ;
- a\|b\[0\] DFF + PROPERTY note "+ PLACED ;"
  + FIXED ( 0 250 ) N;
- free DFF + UNPLACED ;
- bare#1 DFF ;
END COMPONENTS
PINS 2 ;
- si<0> + NET si<0> + DIRECTION INPUT + PORT + LAYER m2 ( -70 -70 ) ( 70 70 ) + PLACED ( 9000 0 ) N ;
- so + NET so ;
END PINS
NETS 1 ; - n ( PIN so ) ( free Q ) + ROUTED m1 ( 0 0 ) ( * 5 ) ; END NETS
SCANCHAINS 2 ;
- first + PARTITION clk MAXBITS 9 + COMMONSCANPINS ( IN SI ) ( OUT Q )
  + START PIN si<0>
  + FLOATING core|r<3> a\|b\[0\] ( OUT QN ) ( BITS 4 )
  + ORDERED u1 (in TI) (out SO) u2 ( BITS 0 ) + ORDERED u3 u4
  + STOP last ;
- empty + START free QN + STOP PIN so ;
END SCANCHAINS
END DESIGN`;

test('reads positions under the names of the netlist', () => {
  const { components, pins } = read(SAMPLE);
  expect([...components, ...pins].map(([name, { position }]) => [name, position])).toEqual([
    ['core.r[3]', { x: 1.5, y: -2 }],
    ['a|b[0]', { x: 0, y: 0.25 }],
    ['free', undefined],
    ['bare#1', undefined],
    ['si[0]', { x: 9, y: 0 }],
    ['so', undefined],
  ]);
});

test('reads scan chains with their pins', () => {
  const [first, empty] = read(SAMPLE).chains;
  expect(first).toMatchObject({
    name: 'first',
    partition: { name: 'clk', maxBits: 9 },
    start: { pin: 'si[0]' },
    stop: { component: 'last', pin: 'SI' },
  });
  expect(first.members.map(Object.values)).toEqual([
    ['core.r[3]', 'SI', 'Q', 1, undefined, 21],
    ['a|b[0]', 'SI', 'QN', 4, undefined, 21],
    ['u1', 'TI', 'SO', 1, 0, 22],
    ['u2', 'SI', 'Q', 0, 0, 22],
    ['u3', 'SI', 'Q', 1, 1, 22],
    ['u4', 'SI', 'Q', 1, 1, 22],
  ]);
  expect(empty).toEqual({
    name: 'empty',
    start: { component: 'free', pin: 'QN' },
    members: [],
    stop: { pin: 'so' },
    line: 24,
  });
});

test.each([
  [2, '"<>"', '"<"'],
  [3, 'MICRONS 1000', 'MICRONS 0'],
  [7, '( 1500 -2000 )', '( 1500 )'],
  [7, 'FS ;', 'FS'],
  [10, '- free', 'free'],
  [11, 'bare#1', 'free'],
  [16, 'END PINS', 'END NETS'],
  [19, '+ STOP last', ''],
  [21, '+ FLOATING', '+ FLOAT'],
  [21, '( BITS 4 )', '( WIDTH 4 )'],
  [22, 'u4', 'u1'],
])('names line %i when %s becomes %j', (line, good, bad) => {
  expect(problems(SAMPLE.replace(good, bad))).toEqual([`DEF_SYNTAX ${line}`]);
});

test('notices a cut anywhere', () => {
  fc.assert(fc.property(fc.nat(SAMPLE.length - 1), (length) => problems(SAMPLE.slice(0, length)).length > 0));
});
