import { readFileSync } from 'node:fs';
import { packageFile } from '../../src/support/package-files.js';

/** The example design, for `project`. */
export const EXAMPLE = readFileSync(packageFile('configs/packet_filter.v'), 'utf8');

/** Two clock domains, a falling edge and a reset made by logic. */
export const DOMAINS = `module top(input clk, input c2, input [3:0] a, output y);
  ${[0, 1, 2, 3]
    .map(
      (n) => `DFF f${n}(.CK(clk), .D(d${n}), .Q(p${n})); xor x${n}(d${n}, a[${n}], q${n});
  DFFR g${n}(.CK(c2), .D(e${n}), .RN(p0), .Q(q${n})); nand n${n}(e${n}, p${n}, q${(n + 1) % 4}, a[0], a[1], p${(n + 1) % 4});`,
    )
    .join('\n  ')}
  DFFN h(.CKN(clk), .D(q3), .Q(y));
endmodule`;
