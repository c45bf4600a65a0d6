// Runs a command beside a private one-node Slurm cluster, which listens on loopback only and is stopped afterwards:
//   node scripts/local-slurm.mjs bistgen explore cpu.yaml --executor slurm
// It needs Debian's slurm-wlm and root, but no systemd, cgroups or files under /etc.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { availableParallelism, hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const PATIENCE_MILLISECONDS = 60_000;

const [program, ...args] = process.argv.slice(2);
if (!program) {
  console.error('Usage: node scripts/local-slurm.mjs COMMAND [ARGUMENT]...');
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'bistgen-slurm-'));
const inside = (name) => join(folder, name);
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, SLURM_CONF: inside('slurm.conf') };
const user = userInfo().username;
const daemons = [];
let command;
let isStopped = false;

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    isStopped = true;
    // The terminal sends Ctrl-C to the command by itself.
    if (signal !== 'SIGINT') command?.kill(signal);
  });
}

try {
  await start();
  if (!isStopped) command = spawn(program, args, { env, stdio: 'inherit' });
  process.exitCode = (command && (await once(command, 'exit'))[0]) ?? 1;
} catch (error) {
  console.error(`local-slurm: ${error.message}\n${daemons.map(({ log }) => readFileSync(log, 'utf8')).join('')}`);
  process.exitCode = 1;
} finally {
  await stop();
}

async function start() {
  // With NoInAddrAny the daemons bind to whatever the host's name stands for.
  const { address } = await lookup(hostname(), 4);
  if (!address.startsWith('127.')) throw new Error(`${hostname()} must resolve to loopback, not to ${address}`);
  // munged wants its socket's folder open to all.
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) mkdirSync(inside(name));
  writeFileSync(inside('munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(env.SLURM_CONF, configuration(address, await freePorts(address, 2)));
  const files = ['key', 'pid', 'seed'].map((kind) => `--${kind}-file=${inside(`munge.${kind}`)}`);
  await launch('munged', '--foreground', `--socket=${inside('munge.socket')}`, ...files);
  await until('munged', () => existsSync(inside('munge.socket')));
  await launch('slurmctld', '-D');
  await launch('slurmd', '-D', '-N', 'node');
  await until('the node', () => ask('sinfo', '--noheader', '--format=%T') === 'idle');
}

async function stop() {
  if (command) {
    ask('scancel', `--user=${user}`);
    await until('the jobs to end', () => ask('squeue', '--noheader') === '').catch(({ message }) =>
      console.error(`local-slurm: ${message}`),
    );
  }
  for (const { child, ended } of daemons.reverse()) {
    child.kill();
    await Promise.race([ended, setTimeout(10_000, undefined, { ref: false })]);
    child.kill('SIGKILL');
  }
  rmSync(folder, { recursive: true, force: true });
}

function configuration(address, [controllerPort, nodePort]) {
  return `ClusterName=bistgen
SlurmctldHost=${hostname().split('.')[0]}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=${inside('munge.socket')}
SlurmUser=${user}
SlurmdUser=${user}
StateSaveLocation=${inside('state')}
SlurmdSpoolDir=${inside('spool')}
SlurmctldPidFile=${inside('slurmctld.pid')}
SlurmdPidFile=${inside('slurmd.pid')}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=${process.env.MAX_ARRAY_SIZE ?? 1001}
KillWait=2
NodeName=node NodeAddr=${address} CPUs=${availableParallelism()} RealMemory=4096
PartitionName=main Nodes=node Default=YES MaxTime=1-0 State=UP
`;
}

async function freePorts(address, count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Detached, so that Ctrl-C leaves the command a cluster to cancel its jobs in. */
async function launch(name, ...options) {
  const log = inside(`${name}.log`);
  const output = openSync(log, 'a');
  const child = spawn(name, options, { env, cwd: folder, detached: true, stdio: ['ignore', output, output] });
  await once(child, 'spawn');
  daemons.push({ child, log, ended: once(child, 'exit') });
}

function ask(name, ...options) {
  return spawnSync(name, options, { env, encoding: 'utf8' }).stdout?.trim();
}

async function until(what, isReady) {
  const deadline = Date.now() + PATIENCE_MILLISECONDS;
  while (!isReady()) {
    const dead = daemons.find(({ child }) => child.exitCode !== null || child.signalCode !== null);
    if (dead) throw new Error(`${dead.child.spawnfile} has ended`);
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await setTimeout(200);
  }
}
