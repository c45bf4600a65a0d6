import { basename } from 'node:path';
import { dataFile } from '../support/environment.js';
import { describeEvidence } from '../support/evidence.js';

for (const circuit of ['iscas85/c880', 'iscas85/c2670', 'iscas89/s1423', 'iscas89/s5378']) {
  const top = basename(circuit);
  describeEvidence(top, { netlist: dataFile(`${circuit}.bench`), top, needs: ['data'] });
}
