// Preloaded into each worker through NODE_OPTIONS. It logs the start, and carries out the order for its candidate.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { join } = require('node:path');
const { isMainThread } = require('node:worker_threads');

if (isMainThread && process.argv[1]?.endsWith('explore/worker.js')) {
  const [, id] = /^# (\S+)/.exec(fs.readFileSync(`.bistgen-explore/${process.argv[2]}.yaml`, 'utf8'));
  const file = (name) => join(process.env.BISTGEN_TEST_ORDERS, name);
  const order = fs.existsSync(file(id)) ? fs.readFileSync(file(id), 'utf8') : '';
  const wait = () => {
    fs.writeFileSync(file(`${id}.pid`), String(process.pid));
    const deadline = Date.now() + 300_000;
    while (fs.existsSync(file(id)) && Date.now() < deadline)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  };
  fs.appendFileSync(file('starts'), `${id}\n`);
  if (order === 'die once') fs.rmSync(file(id));
  if (order.startsWith('die')) process.kill(process.pid, 'SIGKILL');
  if (order === 'throw') throw new RangeError('Array buffer allocation failed');
  if (order === 'wait') wait();
  if (order === 'wait while writing') {
    const { renameSync } = fs;
    fs.renameSync = (...paths) => {
      wait();
      renameSync(...paths);
    };
    syncBuiltinESMExports();
  }
}
