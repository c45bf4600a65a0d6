import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { bundle } from './bundle.mjs';

rmSync('dist', { recursive: true, force: true });

const { error } = await asc.main(
  [
    'src/engines/engine/kernel/index.ts',
    ...['--outFile', 'dist/engines/engine/kernel.wasm'],
    ...['--enable', 'simd'],
    ...['--runtime', 'stub'],
    ...['--optimizeLevel', '3'],
    '--noAssert',
    // Vectors pass only between the kernel's own files, never to JavaScript.
    ...['--disableWarning', '112'],
  ],
  { stderr: process.stderr },
);
if (error) throw error;

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
await bundle();
chmodSync('dist/cli/main.js', 0o755);

const { jsonSchema } = await import('../dist/planning/config/json-schema.js');
writeFileSync('dist/bistgen.schema.json', `${JSON.stringify(jsonSchema(), null, 2)}\n`);
